"""The extreme of the closes on any dates, in any model.

The maximum M passes a level if a barrier there is touched, so E (exp M - exp h)⁺ is the integral of exp(x) P[M > x]
over x > h. One backward solve gives that chance for every distance at once.
"""

import numpy as np

from .._inputs.schedule import date_times
from .._inputs.terms import Terms
from .._models.european import sharing_a_law
from .._numerics.induction import Induction, last
from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.machine import tabulate_steady
from .._numerics.types import Array


def excess_value(terms: Terms, level: Array, side: int, *, with_final: bool) -> Array:
    """Today's value of how far the furthest close goes past `level`, upward (`side` = 1) or downward."""
    values = np.zeros(terms.size)
    for rows, row in sharing_a_law(terms):
        law, maturity = row.market.log_price(), float(row.maturity)
        times = np.union1d(date_times(terms.dates, maturity), [maturity] * with_final)
        if times.size:
            heights = side * np.log(level[rows] / terms.spot[rows])
            values[rows] = (
                np.exp(-row.rate * maturity) * terms.spot[rows] * _excess(law, times, heights, side)
            )
    return values


def _excess(law: JumpDiffusion, times: Array, heights: Array, side: int) -> Array:
    walk = law if side > 0 else law.mirrored()
    sure = law.is_sure(times[-1])
    # Up to here, the first or the last date alone is sure to pass.
    passed = max(walk.drift * time if sure else walk.step(time).span[0] for time in times[[0, -1]])
    unsure = np.maximum(heights, passed)
    excess = side * (np.exp(side * unsure) - np.exp(side * heights))
    if sure:
        return excess

    # For a maximum the weight exp(x) goes into the law, which leaves what a touch pays bounded.
    walk = law.tilted() if side > 0 else walk
    furthest = max(walk.step(time).span[1] for time in np.geomspace(times[0], times[-1], 24))
    induction = Induction(walk, times, np.zeros(1), (-furthest, -passed))
    touch = tabulate_steady(0, lambda state, zone, index: (None, 1) if zone else (0, 0), 2, times.size)
    nothing, decay = np.zeros((1, 1, induction.meshes[-1].size)), float(side > 0)
    growth = np.exp(decay * law.growth * times)
    first = last(
        induction.backward(touch, nothing, growth, lambda mesh: mesh.beyond(np.zeros(1), 1, decay)[0])
    )
    mesh, chances = induction.today(first[0, 0], -furthest, -passed)
    return excess + np.exp((decay - 1) * unsure) * (mesh.beyond(-unsure, -1, 1 - decay) @ chances)
