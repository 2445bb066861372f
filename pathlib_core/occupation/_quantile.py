"""Options on the α-quantile of the price, fresh or part of the way through their life."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._engine.contract import Contract
from .._engine.kinks import Kink, room
from .._inputs.rules import Rule, Series, like, money
from .._inputs.terms import Terms, read
from .._models.black_scholes import intrinsic, log_drift
from .._models.market import Market
from .._numerics.types import Array, Mask, Result
from . import _payoff
from ._closed_form import area
from ._history import History

# Pairs of a row and a stretch that are valued at once: memory stays flat however long the history is.
_BLOCK = 4096

_RULES: dict[str, Rule] = dict(
    history=Series(
        "past prices, each standing for an equal share of the time elapsed", money("a past price")
    ),
    elapsed=like("elapsed", meaning="time that the history covers"),
)


def _checked(terms: Terms) -> Terms:
    if terms.given("history") and terms.history.size:
        terms.require(
            terms.elapsed > 0, "elapsed is the time that history covers, and must be above 0", "elapsed"
        )
    else:
        terms.require(terms.elapsed == 0, "elapsed must be 0 unless a history of prices is given", "elapsed")
    return terms


def _no_time_to_spare(terms: Terms, history: History) -> tuple[Mask, Mask]:
    """Whether any more time above the quantile's floor would raise it; and any below its ceiling, lower it.

    Such a bound acts as a lookback's extreme does: it counts today's spot, and gamma jumps there. A contract
    that starts today has no past, and so no such bound, unless it is a lookback.
    """
    above, _ = history.times(terms, history.open_stretches(terms)[0])
    highest, lowest = (
        (terms.maturity > 0) & ((terms.elapsed > 0) | (terms.sign == side)) for side in (1, -1)
    )
    return (above == 0) & highest, (terms.alpha == 0) & lowest


def _prepare(terms: Terms) -> Terms:
    """Pins the quantile's bounds, so that they stay put when the spot moves."""
    history = History(_checked(terms))
    (first, _), (floor, ceiling) = history.open_stretches(terms), history.bounds(terms)
    no_more_above, no_more_below = _no_time_to_spare(terms, history)
    return terms.replace(
        floor=np.where(no_more_above, np.clip(terms.spot, floor, history.edges[first + 1]), floor),
        ceiling=np.where(no_more_below, np.minimum(terms.spot, ceiling), ceiling),
    )


def _kinks(terms: Terms) -> list[Kink]:
    history = History(terms)
    no_more_above, no_more_below = _no_time_to_spare(terms, history)
    highest, lowest = np.where(no_more_above, terms.floor, 0), np.where(no_more_below, terms.ceiling, 0)
    # The quantile cannot end on the far side of a bound, so a strike there is no kink.
    strike = np.where((terms.floor < terms.strike) & (terms.strike < terms.ceiling), terms.strike, 0)
    kinks = [Kink(strike), Kink(highest, -1), Kink(lowest, 1)]
    # Each past price is a faint kink. Where they are too dense to fit between, each is fainter still.
    falls = room(terms, kinks)[1] == 0
    above = np.where(falls, *(np.searchsorted(history.edges, terms.spot, side) for side in ("left", "right")))
    faint = [Kink(history.edges[above - 1], 1), Kink(history.edges[above], -1)]
    low, high = room(terms, faint + kinks)
    roomy = high - low > 0.02 * terms.volatility * np.sqrt(terms.maturity)
    return [Kink(np.where(roomy, kink.level, 0), kink.side) for kink in faint] + kinks


def _value(terms: Terms) -> Array:
    """Equation (18): the payoff if the price stood still, and the area that its moves add and take away."""
    history = History(terms)
    first, stop = history.open_stretches(terms)
    paid = intrinsic(terms, np.clip(terms.spot, terms.floor, terms.ceiling))
    if terms.size > 1 and terms.differs_only_in("strike"):
        paid += terms.sign * _moves_by_strike(terms, history, np.arange(first[0], stop[0]))
        return np.exp(-terms.rate * terms.maturity) * paid
    ends = np.cumsum(np.maximum(stop - first, 0))
    for start in range(0, ends[-1], _BLOCK):
        pairs = np.arange(start, min(start + _BLOCK, ends[-1]))
        rows = np.searchsorted(ends, pairs, "right")
        moves = _moves(terms.where(rows), history, stop[rows] - (ends[rows] - pairs))
        paid += terms.sign * np.bincount(rows, moves, terms.size)
    return np.exp(-terms.rate * terms.maturity) * paid


def _moves_by_strike(terms: Terms, history: History, stretches: Any) -> Array:
    """The sum of `_moves` over the `stretches`, for rows that share all of them but the one that a strike cuts."""
    own = np.searchsorted(history.prices, terms.strike)
    whole, first = np.zeros(history.count + 1), terms.replace(strike=0.0 if terms.sign > 0 else np.inf)
    for start in range(0, stretches.size, _BLOCK):
        block = stretches[start : start + _BLOCK]
        whole[block] = _moves(first.where(np.zeros_like(block)), history, block)
    before = np.r_[0, whole.cumsum()]
    in_the_money = before[-1] - before[own + 1] if terms.sign > 0 else before[own]
    return in_the_money + np.where(np.isin(own, stretches), _moves(terms, history, own), 0)


def _moves(terms: Terms, history: History, stretch: Any) -> Array:
    """∫ P[Q > p] dp over the spot less ∫ P[Q ≤ p] dp under it, for prices p in `stretch` and in the money."""
    limit = np.maximum if terms.sign > 0 else np.minimum
    edges = np.clip(history.edges[[stretch, stretch + 1]], terms.floor, terms.ceiling)
    low, high = np.log(limit(edges, terms.strike) / terms.spot)
    above, below = np.maximum(history.times(terms, stretch), 0)
    # Over the spot the picture is turned upside down. That turns the sign of σ, and so of the area.
    turn = np.array([[1.0], [-1.0]])
    near, far = np.array([above, below]), np.array([below, above])
    deepest, nearest = np.array([low, -high]), np.minimum([high, -low], 0)
    live = (deepest < nearest) & (near > 0)
    columns = near, far, deepest / terms.volatility, nearest / terms.volatility
    areas = np.zeros(live.shape)
    areas[live] = area(*(a[live] for a in (*columns, turn * log_drift(terms), turn * terms.volatility)))
    return -terms.spot * areas.sum(axis=0)


_QUANTILE = Contract(
    value=_value,
    payoff=_payoff.payoff,
    example=dict(strike=100, maturity=1, alpha=0.5, kind="call"),
    rules=_RULES,
    prepare=_prepare,
    kinks=_kinks,
)


@_QUANTILE.pricer
def quantile_price(
    market: Market,
    *,
    strike: ArrayLike,
    maturity: ArrayLike,
    alpha: ArrayLike,
    kind: ArrayLike = "call",
    history: ArrayLike | None = None,
    elapsed: ArrayLike = 0.0,
) -> Result:
    """A call or put on the level below which the price spends the share `alpha` of the option's life.

    A fresh option is (24) and (25) of Pechtl. With a history it is his (18), with the closed form
    applied between each pair of neighbouring past prices. The closed form divides by rate - dividend, so
    where that is within volatility²/40 of 0, Theorem 3.1 is integrated numerically in its place.

    Parameters
    ----------
    market : Market
    strike, maturity, kind
        As in `vanilla.price`.
    alpha : array_like
        From 0 to 1. At 0.5 the quantile is the median. At 0 and 1 it is the minimum and the maximum.
    history : sequence of float, optional
        The prices so far, in any order: a list, an array or a pandas Series, whose index is ignored.
        Each stands for an equal share of `elapsed`. One history serves every price of the call.
    elapsed : array_like
        The time that `history` covers, in years. The option's whole life is `elapsed` + `maturity`.

    Raises
    ------
    ValueError
        If a past price is missing, not a number or not above 0. The message gives its position, from 0.

    Notes
    -----
    Accuracy: 1e-9 of the larger of spot and strike, for volatility up to 2, maturity up to 30 years, and
    `alpha` equal to 0 or 1 or at least 1e-12 from them. The cost is proportional to the number of prices
    asked for times the length of the history, except that a curve of strikes shares the work.

    If a range of levels all have exactly the share `alpha` below them, the quantile is the lowest: the
    median of four past prices is the second. `simulate` has no bias, with or without a history.

    A call with `alpha` = 1 and a put with `alpha` = 0 are lookbacks, and `greeks` holds their extreme so far
    still. It does so for the opposite two once time has elapsed. Until then, their Greeks are the limit of
    those at other `alpha`.

    Derivation: "Options on a quantile" in chapters/occupation.md.

    Examples
    --------
    >>> from pathlib_core import Market, occupation
    >>> market = Market(spot=100, rate=0.05, volatility=0.2)
    >>> round(occupation.quantile_price(market, strike=100, maturity=1, alpha=0.5), 4)
    5.6509
    >>> past = dict(history=[104, 109, 107, 102], elapsed=0.4)
    >>> round(occupation.quantile_price(market, strike=100, maturity=0.6, alpha=0.5, **past), 4)
    3.5844
    """


def quantile_bounds(
    *, maturity: ArrayLike, alpha: ArrayLike, history: ArrayLike | None = None, elapsed: ArrayLike = 0.0
) -> tuple[Result, Result]:
    """The lowest and the highest that the quantile can still be, whatever the price does from now on.

    Remark 4.1 of Pechtl, with the terms of `quantile_price`. The floor is 0 until more than the share
    1 - `alpha` of the option's life has passed. The ceiling is infinite until the share `alpha` has.

    Notes
    -----
    Accuracy: exact. Each bound is 0, infinite, or one of the past prices.

    Examples
    --------
    >>> from pathlib_core import occupation
    >>> occupation.quantile_bounds(maturity=0.25, alpha=0.5, history=[96, 104, 109, 107, 102], elapsed=0.75)
    (102.0, 107.0)
    """
    terms = _checked(read(dict(maturity=maturity, alpha=alpha, history=history, elapsed=elapsed), _RULES))
    floor, ceiling = History(terms).bounds(terms)
    return terms.shaped(floor), terms.shaped(ceiling)
