"""The quantile option's payoff on simulated paths."""

from typing import Any

import numpy as np

from .._inputs.errors import must
from .._inputs.terms import Terms
from .._models.black_scholes import intrinsic, log_drift
from .._numerics.instants import INSTANT, TIE
from .._numerics.types import Array
from .._paths.paths import Paths
from .._paths.visits import visits_to_zero
from .._paths.walk import Question
from ._history import History

# Any number is free of bias. More steps only shrink the noise of the correction.
STEPS = 16


def payoff(paths: Paths, terms: Terms) -> Array:
    """On dates, the payoff. Otherwise a number whose mean, given the grid, is the mean payoff.

    The quantile of the grid points is biased. But the payoff is the integral, over prices past the strike,
    of whether the quantile lies beyond that price; and for any one price the bridge answers that exactly.
    So each path tests one random price near its grid quantile, and is corrected by what it finds there.
    """
    prices = History(terms).prices
    if terms.alpha == 0:
        return intrinsic(terms, np.minimum(paths.minimum(), prices.min(initial=np.inf)))
    if terms.alpha == 1:
        return intrinsic(terms, np.maximum(paths.maximum(), prices.max(initial=0)))

    walk = paths._walk
    if paths.dates is None:
        walk.ask(Question("steps", STEPS))
    points = (walk.x[:-1] + walk.x[1:]) / 2 if paths.dates is None else walk.x[1 : paths.dates.size + 1]
    if not points.size:
        raise must("dates", "not be empty: a quantile needs a close")
    life = max(paths.maturity, INSTANT)
    step, past = life / len(points), walk.level(prices)
    counted = np.linspace(0, terms.elapsed, past.size + 1)
    needed = terms.alpha * (terms.elapsed + life) * (1 - TIE)
    guess = _grid_quantile(points, step, past, counted, needed)
    paid = intrinsic(terms, walk.price(guess))
    if paths.dates is not None or not paths.maturity:
        return paid

    # The guess errs by about this much, with Gaussian tails. Exponential tails here keep the variance finite.
    scale = (np.sqrt(step) + abs(log_drift(terms)) * step) / 3
    offset = walk.random.laplace(0, 1, paths.count)
    level: Any = guess + scale * offset
    below = visits_to_zero(walk.random, walk.times, walk.x - level).time_beyond(-1)
    lies_above = counted[np.searchsorted(past, level, "right")] + below < needed
    price = walk.price(level)
    weight = 2 * scale * np.exp(np.abs(offset)) * walk.volatility * price
    surprise = terms.sign * (1.0 * lies_above - (offset < 0))
    return paid + np.where((surprise != 0) & (intrinsic(terms, price) > 0), surprise * weight, 0)


def _grid_quantile(points: Array, step: float, past: Array, counted: Array, needed: Array) -> Array:
    """The lowest level with the time `needed` at or below it, if each of `points` stands for one `step`."""
    lowest = np.vstack([np.full(points.shape[1], -np.inf), np.sort(points, axis=0)])
    # Whatever the lowest few points leave wanting, the lowest past prices must supply.
    from_past = np.searchsorted(counted, needed - step * np.arange(len(lowest)))
    return np.maximum(lowest, np.r_[-np.inf, past, np.inf][from_past, None]).min(axis=0)
