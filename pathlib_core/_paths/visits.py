"""What paths do at one level: when they first meet it, their local time there, and their stays beyond it.

Given its local time L, a bridge that meets the level spends its time as Brownian motion would in four climbs:
of its start's distance before the first visit, of L/2 above, of L/2 below, and of its end's after the last.
"""

from functools import cached_property
from typing import Any

import numpy as np

from .._numerics.instants import TIE
from .._numerics.types import Array, Mask
from .bridge import bridge_local_time, share_time
from .counters import running
from .pieces import Pieces


class Visits:
    """The visits to `level` of paths `x`, which are cut into `pieces`. Side 1 is above it, and -1 below.

    The times of the climbs are drawn when first needed, each from the one before, by a generator that nothing
    else uses. So they do not depend on what is asked first.
    """

    def __init__(
        self, random: np.random.Generator, x: Array, pieces: Pieces, noise: Array, level: float, life: float
    ) -> None:
        met = np.flatnonzero(2 * (pieces.start - level) * (pieces.end - level) <= pieces.length * noise)
        self._owner, self._time, self._length, start, end = pieces.take(met)
        self._start, self._end, self._today = start - level, end - level, x[0] - level
        self._gathered = bridge_local_time(self._start, self._end, self._length, noise[met])
        self._random, self._life = random, life

    def local_time(self) -> Array:
        return self._total(self._gathered)

    def passage(self) -> Array:
        return self._earliest(self._owner, self._first[0])

    def time_beyond(self, side: int) -> Array:
        later = self._total(self._between[side] + self._stay * (side * self._end > 0))
        return np.minimum(later + self._opening * (side * self._today > 0), self._life)

    def ring(self, window: float, side: int, elapsed: float) -> Array:
        """When a stay first lasts `window`. No piece may be longer, or a stay inside it could."""
        rung = np.flatnonzero((self._stay >= window * (1 - TIE)) & (side * self._end > 0))
        times = self._earliest(self._owner[rung], self._last[0][rung] + window)
        at_once = (elapsed + self._opening >= window * (1 - TIE)) & (side * self._today > 0)
        return np.where(at_once, min(max(window - elapsed, 0), self._life), times)

    def readings(self, times: Array, beyond: Mask, side: int, elapsed: float, resets: bool) -> Array:
        """A clock on `side` at each of `times`, where the paths are `beyond` or not. The pieces must be whole steps."""
        after = np.searchsorted(times, self._time) + 1, self._owner
        if resets:
            began = np.full(beyond.shape, -float(elapsed))
            began[after] = self._last[0]
            return (times[:, None] - running(np.maximum, began)) * beyond
        gained = np.diff(times, prepend=0)[:, None] * beyond
        early, late = self._first[0] - self._time, self._first[1] - self._last[1]
        gained[after] = early * (side * self._start > 0) + self._between[side] + late * (side * self._end > 0)
        return elapsed + running(np.add, gained)

    @cached_property
    def _first(self) -> tuple[Array, Array]:
        """The time of each piece's first visit, and the time that is then left in it."""
        climbs = np.abs(self._start), self._gathered + np.abs(self._end)
        before, rest = share_time(self._random, *climbs, self._length)
        return self._time + before, rest

    @cached_property
    def _last(self) -> tuple[Array, Array]:
        """The time of its last visit, and the time since the first."""
        first, rest = self._first
        between, _ = share_time(self._random, self._gathered, np.abs(self._end), rest)
        return first + between, between

    @cached_property
    def _between(self) -> dict[int, Array]:
        """The time on each side between the two."""
        above, below = share_time(self._random, self._gathered / 2, self._gathered / 2, self._last[1])
        return {1: above, -1: below}

    @cached_property
    def _stay(self) -> Array:
        """The time from a piece's last visit to the path's next, or to the end."""
        # Narrow integers sort several times faster.
        order = np.lexsort((self._time, self._owner.astype(np.min_scalar_type(self._today.size))))
        follows = np.flatnonzero(np.diff(self._owner[order]) == 0)
        returns = np.full(order.size, self._life)
        returns[order[follows]] = self._first[0][order[follows + 1]]
        return np.maximum(returns - self._last[0], 0)

    @property
    def _opening(self) -> Array:
        """The stay that is under way today."""
        return np.minimum(self.passage(), self._life)

    def _total(self, amounts: Array) -> Array:
        return np.bincount(self._owner, amounts, self._today.size).astype(float)

    def _earliest(self, owner: Any, times: Array) -> Array:
        earliest = np.full(self._today.size, np.inf)
        # Rounding must not put an event after the end.
        np.minimum.at(earliest, owner, np.minimum(times, self._life))
        return earliest


def visits_to_zero(random: np.random.Generator, times: Array, x: Array) -> Visits:
    """A fresh draw, for paths `x` with a row for each of `times`."""
    pieces = Pieces.between(times, x)
    return Visits(random, x, pieces, random.standard_exponential(pieces.owner.size), 0.0, float(times[-1]))
