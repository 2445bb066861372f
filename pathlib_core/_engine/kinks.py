"""The spots at which a price is not smooth, and how much room a difference or an interpolant has beside them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._inputs.terms import Terms
from .._numerics.instants import TIE
from .._numerics.types import Array


class Kink(NamedTuple):
    """For each row, a spot at which the price is not smooth.

    Attributes
    ----------
    level
        The spot. 0 is none.
    side
        Whose Greeks a spot exactly on the level has: +1 for the side above it, -1 for the side below.
    spans
        Times besides the maturity that set the width of a thin layer beside it: a window, say.
    """

    level: Array
    side: Array | int = 1
    spans: Sequence[Array] = ()


def thinnest_layer(terms: Terms, kinks: Sequence[Kink]) -> Array:
    """The thinnest layer that the price may have beside a kink, relative to the spot."""
    dates = terms.settings.get("dates")
    if isinstance(dates, np.ndarray):
        first_date = np.minimum(terms.maturity, dates.min(initial=np.inf))
    else:
        first_date = terms.maturity / (dates or 1)
    spans = [first_date, *(span for kink in kinks for span in kink.spans)]
    # A span that is only the rounding of a difference counts as none.
    shortest = np.min([np.where(span > TIE * terms.maturity, span, np.inf) for span in spans], axis=0)
    pull = np.abs(terms.rate - terms.dividend) + 1e-300
    return np.minimum(terms.volatility * np.sqrt(shortest), terms.volatility**2 / pull)


def room(terms: Terms, kinks: Sequence[Kink]) -> tuple[Array, Array]:
    """How far the spot may move down and up, relative to itself, before it meets a kink."""
    gaps, side = [kink.level / terms.spot - 1 for kink in kinks], np.ones(terms.size)
    for kink, gap in zip(kinks, gaps, strict=True):
        side = np.where(gap == 0, kink.side, side)
    floor, ceiling = -np.ones(terms.size), np.full(terms.size, np.inf)
    for gap in gaps:
        below = np.where(gap == 0, side > 0, gap < 0)
        floor = np.where(below, np.maximum(floor, gap), floor)
        ceiling = np.where(below, ceiling, np.minimum(ceiling, gap))
    return floor, ceiling
