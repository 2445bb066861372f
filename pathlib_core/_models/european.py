"""A plain call or put in any model, and the rows of a call that have one law between them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._inputs.terms import Terms
from .._numerics.instants import INSTANT
from .._numerics.rows import alike
from .._numerics.special import ndtr
from .._numerics.types import Array
from .black_scholes import vanilla_value

_PRICES = ("spot", "strike", "rebate", "barrier", "lower", "upper", "extreme")


def sharing_a_law(terms: Terms, *ratios: Array) -> Iterator[tuple[Any, Terms]]:
    """(row numbers, the first of them) for each set of rows that differ only in prices, and agree in `ratios`."""
    for rows in alike(*(column for name, column in terms.columns.items() if name not in _PRICES), *ratios):
        yield rows, terms.row(rows[0])


def european_value(terms: Terms) -> Array:
    if terms.market.continuous:
        return vanilla_value(terms)
    values = np.empty(terms.size)
    for rows, row in sharing_a_law(terms):
        law, time = row.market.log_price(), max(float(row.maturity), INSTANT)
        level = np.log(np.maximum(terms.strike[rows] / terms.spot[rows], 1e-300))[:, None]
        in_shares, in_cash = (
            ndtr(terms.sign * (means - level) / deviations) @ weights
            for weights, means, deviations, _ in (law.tilted().step(time), law.step(time))
        )
        mean = terms.spot[rows] * np.exp(law.growth * time) * in_shares - terms.strike[rows] * in_cash
        values[rows] = terms.sign * np.exp(-row.rate * time) * mean
    return values
