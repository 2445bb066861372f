"""What several families of contracts have: a barrier, a band, a clock or an extreme so far."""

from collections.abc import Callable

import numpy as np

from .._inputs.terms import Terms
from .._numerics.instants import TIE
from .._numerics.types import Array, Mask
from .._paths.paths import Paths
from .kinks import Kink


def knocks_in(terms: Terms) -> bool:
    return terms.knock.endswith("in")


def is_alive(terms: Terms, knock_time: Array) -> Mask:
    """The paths on which the option is alive at maturity."""
    return np.isfinite(knock_time) == knocks_in(terms)


def barrier_side(terms: Terms) -> int:
    """+1 if the barrier acts from above, -1 from below."""
    return 1 if terms.knock.startswith("up") else -1


def by_parity(
    terms: Terms, known: str, value: Array, plain: Callable[[], Array], error: Array | None = None
) -> Array:
    """The price, from the `value` of the option that knocks `known` ("in" or "out"): the two add up to `plain`.

    A value that strays beyond 0 or the plain price by no more than its `error` is brought back. Anything more
    is left for the contract's own check to refuse.
    """
    wanted = terms.knock.endswith(known)
    if wanted and (error is None or not value.any()):
        return value
    whole = plain()
    if error is not None:
        bounded = np.clip(value, 0, whole)
        value = np.where(np.abs(bounded - value) < error, bounded, value)
    return value if wanted else whole - value


def touch_time(paths: Paths, terms: Terms) -> Array:
    """When each path is first on or beyond the barrier."""
    return paths.passage_time(terms.barrier, "above" if barrier_side(terms) > 0 else "below")


def require_band(terms: Terms) -> Terms:
    terms.require(terms.lower < terms.upper, "lower must be below upper", "lower", "upper")
    return terms


def band_kinks(terms: Terms) -> list[Kink]:
    """A spot on an edge has the Greeks of the inside."""
    return [Kink(terms.lower, 1), Kink(terms.upper, -1)]


def exit_time(paths: Paths, terms: Terms) -> Array:
    """When each path is first on or beyond an edge of the band."""
    return np.minimum(paths.passage_time(terms.lower, "below"), paths.passage_time(terms.upper, "above"))


def windows(terms: Terms) -> tuple[Array, Array]:
    """The windows below and above the barrier. A side with no clock has an infinite one."""
    never = np.full_like(terms.barrier, np.inf)
    if terms.given("window"):
        return (never, terms.window) if barrier_side(terms) > 0 else (terms.window, never)
    return terms.columns.get("window_below", never), terms.columns.get("window_above", never)


def _clock_column(terms: Terms) -> str:
    """The term that says what the clock reads. Where an average has taken `elapsed`, it is `stay`."""
    return "stay" if terms.given("stay") else "elapsed"


def require_stay(terms: Terms) -> Terms:
    """A stay can be under way only on a side that has a window. On dates, any spot will do."""
    if terms.given("dates"):
        return terms
    name, (below, above) = _clock_column(terms), np.isfinite(windows(terms))
    running = (below & (terms.spot < terms.barrier)) | (above & (terms.spot > terms.barrier))
    place = "below" if not above.any() else "off" if below.any() else "above"
    message = f"{name} is the age of the stay under way, and must be 0 unless the spot is {place} the barrier"
    terms.require((terms.columns[name] == 0) | running, message, name, "spot", "barrier")
    return terms


def has_rung(terms: Terms) -> Mask:
    """Whether the past holds a full window. A spot beyond an ordinary barrier has no such past: it knocks today."""
    if not terms.given("elapsed"):
        return np.zeros_like(terms.spot, bool)
    if terms.given("window"):
        window = terms.window
    else:
        is_above = terms.spot > (terms.barrier if terms.given("barrier") else terms.lower)
        window = np.where(is_above, terms.window_above, terms.window_below)
    return (terms.elapsed > 0) & (terms.elapsed >= (1 - TIE) * window)


def clock_kinks(terms: Terms) -> list[Kink]:
    """A spot on the barrier has the Greeks of the side with no clock, or with the slower one."""
    below, above = windows(terms)
    # How long a fresh stay and the one under way need, and the time that each leaves to spare.
    needs = [window - read for window in (below, above) for read in (0, terms.columns[_clock_column(terms)])]
    spans = needs + [terms.maturity - need for need in needs]
    return [Kink(terms.barrier, np.where(above > below, 1, -1), spans)]


def parisian_time(paths: Paths, terms: Terms) -> Array:
    """When a clock on either side of the barrier first rings."""
    rung, (below, above) = np.full(paths.count, np.inf), windows(terms)
    is_above = np.isinf(below) or (np.isfinite(above) and terms.spot > terms.barrier)
    for side, window, under_way in ("below", below, not is_above), ("above", above, is_above):
        stay = float(terms.columns[_clock_column(terms)]) if under_way else 0.0
        if window * (1 - TIE) <= stay + terms.maturity:
            rung = np.minimum(rung, paths.parisian_time(terms.barrier, float(window), side, stay))
    return rung


def further(side: int, first: Array, second: Array) -> Array:
    """The higher of two prices (`side` = 1), or the lower (-1)."""
    return np.maximum(first, second) if side > 0 else np.minimum(first, second)


def pin_extreme(terms: Terms, side: int) -> Terms:
    """Today's spot counts towards the extreme so far, which then stays put when the spot moves."""
    return terms.replace(extreme=further(side, terms.columns.get("extreme", terms.spot), terms.spot))


def extreme_kinks(terms: Terms, side: int) -> list[Kink]:
    """The extreme so far, and a strike beyond it. A spot on either has the Greeks of the inside."""
    return [Kink(level, -side) for level in (terms.extreme, further(side, terms.extreme, terms.strike))]
