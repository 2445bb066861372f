"""Barriers and their clocks as rules on closes. A close counts for the time since the date before it."""

import math
from collections.abc import Sequence

import numpy as np

from .._inputs.errors import InputError, warn
from .._inputs.schedule import date_times, require_dates, window_doubt, window_slack
from .._inputs.terms import Terms
from .._numerics.instants import TIE
from .._numerics.machine import Machine, TooManyStates, tabulate, tabulate_steady
from .._numerics.types import Array
from .features import barrier_side
from .on_dates import Watch, just_under, knocked_price

# The zone of the latest close that was counted, and the time that its clock still needs.
_State = tuple[int, float]
_IDLE: _State = (-1, math.inf)


def with_dates(terms: Terms) -> Terms:
    """Checks the dates against the windows. Notes which clock `elapsed` is on, before the Greeks move the spot."""
    if not (terms.given("dates") and require_dates(terms).size):
        return terms
    for name in "window", "window_below", "window_above":
        if terms.given(name):
            # The first few rows speak for a long curve.
            for window, maturity in set(zip(terms.columns[name][:8], terms.maturity[:8], strict=True)):
                if doubt := window_doubt(window, date_times(terms.dates, maturity)):
                    warn(name, doubt.replace("window=", f"{name}=", 1))
                    break
    if not terms.given("window_below"):
        return terms
    return terms.replace(above_=np.where(terms.spot > _levels(terms)[0], np.sign(terms.elapsed), 0))


def _levels(terms: Terms) -> list[Array]:
    """A close on a barrier is beyond it."""
    if not terms.given("barrier"):
        return [terms.lower, just_under(terms.upper)]
    return [just_under(terms.barrier) if terms.knock.startswith("up") else terms.barrier]


def clock_watch(terms: Terms, *, resets: bool = True) -> Watch:
    """For a `barrier`, or `lower` and `upper`, with a `window`, one for each side, or none."""
    levels = _levels(terms)

    def machine(row: Terms, dates: Array) -> Machine | None:
        below, above = (float(row.columns.get(name, 0)) for name in ("window_below", "window_above"))
        is_above = bool(row.columns.get("above_", False))
        if "-" in row.settings.get("knock", ""):
            window, is_above = float(row.columns.get("window", 0)), barrier_side(row) > 0
            below, above = (math.inf, window) if is_above else (window, math.inf)
        windows = [below, *[math.inf] * (len(levels) - 1), above]
        return _machine(dates, windows, float(row.columns.get("elapsed", 0)), is_above * len(levels), resets)

    return Watch(levels, machine)


def clocked_price(terms: Terms, *, resets: bool = True) -> Array:
    return knocked_price(terms, clock_watch(terms, resets=resets))


def _machine(
    dates: Array, windows: Sequence[float], elapsed: float, zone: int, resets: bool
) -> Machine | None:
    """It ends, paying 1, when the closes in a zone fill that zone's window. Infinity is a zone with no clock.

    The clock of `zone` starts with `elapsed`. If it `resets`, a close in any other zone stops it.
    """
    if elapsed > 0 and elapsed >= (1 - TIE) * windows[zone]:
        return None
    gaps = np.diff(dates, prepend=0).tolist()
    steady = not gaps or max(gaps) - min(gaps) <= TIE * dates[-1]
    slacks = [window_slack(window, dates) for window in windows]
    # Sums that differ only by rounding are one state.
    known: dict[float, float] = {}

    def step(state: _State, zone: int, index: int) -> tuple[_State | None, float]:
        if windows[zone] > dates[-1] + elapsed + slacks[zone]:
            return (_IDLE if resets else state), 0
        needed = (state[1] if state[0] == zone else windows[zone]) - gaps[index]
        if needed <= slacks[zone]:
            return None, 1
        return (zone, known.setdefault(round(needed, 11), needed)), 0

    start = (zone, windows[zone] - elapsed) if elapsed > 0 else _IDLE
    try:
        return (tabulate_steady if steady else tabulate)(start, step, len(windows), dates.size)
    except TooManyStates as limit:
        message = f"on these dates the clock has {limit}, which is past the limit of an exact price"
        raise InputError("dates", f"{message}. Use simulate, with the same terms") from None
