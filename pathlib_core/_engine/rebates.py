"""A rebate: paid when a knock-out dies, or at maturity if a knock-in never came alive."""

from collections.abc import Callable

import numpy as np

from .._inputs.terms import Terms
from .._models.black_scholes import intrinsic
from .._numerics.types import Array, Mask
from .._paths.paths import Paths
from .features import has_rung, knocks_in


def with_rebate(
    option: Callable[[Terms], Array], knocked: Callable[[Terms, Array], Array]
) -> Callable[[Terms], Array]:
    """The price of `option` and its rebate. `knocked(terms, rate)` is E[exp(-rate H); H ≤ maturity], at the knock H."""

    def value(terms: Terms) -> Array:
        if not terms.rebate.any():
            return option(terms)
        if knocks_in(terms):
            unit = np.exp(-terms.rate * terms.maturity) * (1 - knocked(terms, np.zeros(terms.size)))
        else:
            unit = knocked(terms, terms.rate) * ~has_rung(terms)
        return option(terms) + terms.rebate * unit

    return value


def knocked_cash(paths: Paths, terms: Terms, time: Array, was_paid: Mask | np.bool_) -> Array:
    """What a call or put and its rebate pay, as cash at maturity, if it knocks at `time`."""
    option, rebate = intrinsic(terms, paths.final), terms.columns.get("rebate", 0)
    if knocks_in(terms):
        return np.where(np.isfinite(time), option, rebate)
    due = rebate * paths.discount(time) / paths.discount() if rebate and not was_paid else 0
    return option * np.isinf(time) + due


def knocked_payoff(knock_time: Callable[[Paths, Terms], Array]) -> Callable[[Paths, Terms], Array]:
    return lambda paths, terms: knocked_cash(paths, terms, knock_time(paths, terms), has_rung(terms))
