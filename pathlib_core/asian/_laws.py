"""The law of the average itself."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.rules import Real
from .._inputs.terms import Terms, read
from .._models.market import Market
from .._models.model import require_model
from .._numerics.types import Array, Result
from ._mixture import Mixture, average_law

_LEAST_DEVIATION = 1e-5


def average_pdf(market: Market, *, average: ArrayLike, maturity: ArrayLike) -> Result:
    """The density of the price's continuous arithmetic average over `maturity`, under the pricing measure.

    Equation (21) of Chesney, Geman, Jeanblanc-Picqué and Yor (1996) gives its Laplace transform in time.

    Parameters
    ----------
    market : Market
    average : array_like
        Where to take the density.
    maturity : array_like
        In years. σ√T must be at least 1e-5: below that the law is all but a point.

    Notes
    -----
    Accuracy: 1e-7 of the density's peak for σ√T up to 1.5, and 1e-6 up to 5, with |r - q|T up to 10.

    Examples
    --------
    >>> from pathlib_core import Market, asian
    >>> asian.average_pdf(Market(100, 0.05, 0.2), average=[90, 100, 120], maturity=1).round(5)
    array([0.02214, 0.03416, 0.01038])
    """
    return _evaluated(lambda law, level, spot: law.pdf(level) / spot, market, average, maturity)


def average_cdf(market: Market, *, average: ArrayLike, maturity: ArrayLike) -> Result:
    """The probability that the average ends at or below `average`. The terms are those of `average_pdf`.

    Notes
    -----
    Accuracy: 2e-8, for σ√T from 1e-5 to 5 and |r - q|T up to 10.

    Examples
    --------
    >>> from pathlib_core import Market, asian
    >>> round(asian.average_cdf(Market(100, 0.05, 0.2), average=100, maturity=1), 4)
    0.4415
    """
    return _evaluated(lambda law, level, spot: np.minimum(law.cdf(level), 1), market, average, maturity)


def _evaluated(
    measure: Callable[[Mixture, Array, Array], Array], market: Market, average: ArrayLike, maturity: ArrayLike
) -> Result:
    def of_one_law(terms: Terms) -> Array:
        return measure(
            average_law(terms.deviation[0], terms.growth[0]), terms.average / terms.spot, terms.spot
        )

    def method(terms: Terms) -> Array:
        deviation = terms.volatility * np.sqrt(terms.maturity)
        message = (
            f"volatility · √maturity must be at least {_LEAST_DEVIATION:g}, or the average is all but certain"
        )
        terms.require(deviation >= _LEAST_DEVIATION, message, "volatility", "maturity")
        terms = terms.replace(deviation=deviation, growth=(terms.rate - terms.dividend) * terms.maturity)
        return terms.by_group(of_one_law, "deviation", "growth")

    rules = dict(average=Real("a level of the average", unit="money"))
    terms = read(dict(average=average, maturity=maturity), rules, require_model(market, (Market,)))
    return terms.shaped(np.maximum(terms.evaluate(method), 0))
