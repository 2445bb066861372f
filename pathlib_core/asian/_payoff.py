"""What every Asian contract shares: its terms, their reduction to the time left, and its simulated payoff."""

import numpy as np

from .._engine.average import WEIGHTS
from .._inputs.rules import Rule, like, money
from .._inputs.terms import Terms
from .._models.black_scholes import intrinsic
from .._numerics.instants import INSTANT
from .._numerics.types import Array
from .._paths.paths import Paths

RULES: dict[str, Rule] = dict(
    WEIGHTS,
    elapsed=like("elapsed", meaning="time already averaged"),
    average=money("the average so far", optional=True, needs="elapsed"),
)


def with_average(terms: Terms, name: str = "average") -> Terms:
    """Demand the average so far wherever time has elapsed. Elsewhere it has no weight."""
    if terms.given(name):
        return terms
    message = f"{name}, the average so far, must be given once time has elapsed"
    terms.require(terms.elapsed == 0, message, "elapsed", argument=name)
    return terms.replace(**{name: 1.0})


def past_share(terms: Terms) -> Array:
    """The share of the averaging period that is over."""
    return terms.elapsed / np.maximum(terms.elapsed + terms.maturity, INSTANT)


def from_today(terms: Terms) -> Terms:
    """The same payoff on the average from today. The past moves into the strike, which may turn negative."""
    past = past_share(terms)
    return terms.replace(
        strike=terms.strike - terms.average_weight * past * terms.average,
        average_weight=terms.average_weight * (1 - past),
        elapsed=0.0,
        deviation=terms.volatility * np.sqrt(terms.maturity),
        growth=(terms.rate - terms.dividend) * terms.maturity,
    )


def fixings_doubt(terms: Terms, count: int) -> str | None:
    """A warning if `elapsed` is no whole number of fixings, each as heavy as one of the `count` to come."""
    elapsed, maturity = np.ravel(terms.elapsed), np.ravel(terms.maturity)
    known = count * elapsed / np.where(maturity > 0, maturity, np.inf)
    if not (odd := np.flatnonzero(np.abs(known - known.round()) > 1e-6 * known)).size:
        return None
    return (
        f"dates counts only the {count} fixings still to come, and beside them elapsed={elapsed[odd[0]]:.6g} "
        f"gives the past the weight of {known[odd[0]]:.2f} fixings. For k known and n to come, give n dates and "
        "elapsed = maturity * k / n, or give the known fixings to dated.asian_price"
    )


def future_average(paths: Paths, terms: Terms) -> Array:
    """The average from today."""
    if paths.dates is not None and (doubt := fixings_doubt(terms, paths.dates.size)):
        paths._walk.doubts["dates"] = doubt
    return paths.average()


def asian_payoff(paths: Paths, terms: Terms) -> Array:
    average, terms = future_average(paths, terms), from_today(terms)
    return intrinsic(terms, terms.spot_weight * paths.final + terms.average_weight * average)
