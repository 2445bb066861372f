"""Paths seen on dates only. In a clock, each close stands for the time since the date before it."""

from functools import cached_property
from typing import Any

import numpy as np

from .._inputs.errors import must
from .._inputs.schedule import window_doubt, window_slack
from .._numerics.instants import TIE
from .._numerics.types import Array, Mask
from .counters import clock_readings, first_time
from .walk import Walk


class Dated(Walk):
    dates: Array

    @cached_property
    def times(self) -> Array:
        ends_early = not self.dates.size or self.dates[-1] < self.life
        return np.concatenate([[0], self.dates, [self.life] * int(ends_early)])

    @cached_property
    def closes(self) -> Array:
        """A row for each date."""
        return self.price(self.x[1 : self.dates.size + 1])

    def extreme(self, side: int) -> Array:
        seen = self.x[: self.dates.size + 1]
        return self.price(seen.max(axis=0) if side > 0 else seen.min(axis=0))

    def average(self) -> Array:
        if not self.dates.size:
            raise must("dates", "not be empty: an average needs a close")
        return self.closes.mean(axis=0)

    def time_beyond(self, level: Any, side: int) -> Array:
        return np.einsum("i,ij->j", np.diff(self.dates, prepend=0), self._beyond(level, side))

    def local_time(self, level: Any) -> Array:
        raise must("dates", "be None: local time has no meaning for a path seen on dates only")

    def passage_time(self, level: Any, side: int) -> Array:
        return first_time(self.dates, ~self._beyond(level, -side))

    def parisian_time(self, level: Any, window: float, side: int, elapsed: float) -> Array:
        if elapsed >= window * (1 - TIE):
            return np.zeros(self.count)
        if doubt := window_doubt(window, self.dates):
            self.doubts["window"] = doubt
        readings = clock_readings(self.dates, self._beyond(level, side), elapsed)
        return first_time(self.dates, readings >= window - window_slack(window, self.dates))

    def _beyond(self, level: Any, side: int) -> Mask:
        seen = self.x[1 : self.dates.size + 1]
        # A level for each path may be one of its own closes, and a logarithm would blur that tie.
        seen, level = (self.closes, level) if np.ndim(level) else (seen, self.level(level))
        return seen > level if side > 0 else seen < level
