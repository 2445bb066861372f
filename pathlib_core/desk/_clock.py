"""A trade's clock on each day of its past, counted as the pricers count it."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._inputs.schedule import window_slack
from .._numerics.instants import TIE
from .._numerics.types import Array, Mask
from .._paths.counters import clock_readings, marks_counted


class Clock(NamedTuple):
    """Each array has an entry for each day."""

    # Whether the close is looked at, and whether it is then beyond a level.
    counted: Mask
    marked: Mask
    # In closes for a trigger, and otherwise in days. So are the `limits` at which it rings, which are by name.
    readings: Array
    limits: dict[str, float]
    # The day on which it first rang.
    rung: int | None


def run_clock(terms: Mapping[str, Any], days: Any, prices: Array, fixings: Any, resets: bool) -> Clock:
    """`days` and `fixings` count from the start. With no fixings the contract is watched throughout."""
    counted = np.ones(days.size, bool) if fixings is None else np.isin(days, fixings)
    sides = [(window, beyond & counted) for window, beyond in _sides(terms, prices, fixings is None)]
    marked = np.any([np.zeros_like(counted), *(beyond for _, beyond in sides)], axis=0)
    readings, rings = np.zeros(days.size), np.zeros(days.size, bool)
    if "count" in terms:
        limits = {"closes needed": terms["count"]}
        readings[counted] = marks_counted(marked[counted], terms["among"])
        rings = readings >= terms["count"]
    else:
        limits = {
            name.replace("_", " "): 365 * x for name, x in terms.items() if name.startswith("window") and x
        }
        for window, beyond in sides:
            readings[counted] += clock_readings(days[counted], beyond[counted], resets=resets)
            slack = 0 if fixings is None else window_slack(window, fixings / 365)
            rings |= beyond & (readings >= 365 * (window - slack) * (1 - TIE))
    latest_counted = np.maximum.accumulate(np.arange(days.size) * counted)
    return Clock(
        counted, marked, readings[latest_counted], limits, int(rings.argmax()) if rings.any() else None
    )


def _sides(terms: Mapping[str, Any], prices: Array, throughout: bool) -> list[tuple[float, Mask]]:
    """For each level that the contract watches: its window, and the closes beyond it. One on both counts as below."""
    sides, free = [], np.ones(prices.size, bool)
    for sign, edge, window_name, knock in (
        (-1, "lower", "window_below", "up"),
        (1, "upper", "window_above", "down"),
    ):
        level, window = terms.get(edge, terms.get("barrier")), terms.get("window", terms.get(window_name, 0))
        if level is not None and window is not None and not terms["knock"].startswith(knock):
            # Watched throughout, a price that is only on a level has begun no stay.
            beyond = free & (np.greater if throughout and window else np.greater_equal)(
                sign * prices, sign * level
            )
            sides.append((window, beyond))
            free = ~beyond
    return sides
