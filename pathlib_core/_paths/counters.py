"""What a contract counts along its closes. Dates run along the first axis, and paths along any other."""

from itertools import pairwise
from typing import Any

import numpy as np

from .._numerics.types import Array, Mask


def running(operation: np.ufunc, rows: Any) -> Any:
    """`operation` accumulated down the rows, in place. On long rows a loop is ten times faster than numpy's."""
    if rows[:1].size < 200:
        return operation.accumulate(rows, axis=0, out=rows)
    for before, row in pairwise(rows):
        operation(before, row, out=row)
    return rows


def clock_readings(dates: Array, beyond: Mask, elapsed: Array | float = 0.0, *, resets: bool = True) -> Array:
    """A clock after each close. One that is `beyond` adds the time since the date before, and any other `resets` it."""
    dates = dates.reshape(-1, *[1] * (beyond.ndim - 1))
    if resets:
        began = running(np.maximum, np.where(beyond, -elapsed, dates))
        return np.subtract(dates, began, out=began)
    return elapsed + running(np.add, np.diff(dates, axis=0, prepend=0.0) * beyond)


def marks_counted(marks: Mask, among: int | None) -> Any:
    """After each close, how many of the last `among` are marked. None counts them all."""
    totals = running(np.add, marks.astype(np.int32))
    if among is not None:
        totals[among:] = totals[among:] - totals[:-among]
    return totals


def first_time(times: Array, events: Mask) -> Array:
    """The time of each path's first event, or infinity."""
    # A last row that is always true stands for never.
    return np.append(times, np.inf)[np.vstack([events, np.ones(events.shape[1], bool)]).argmax(axis=0)]
