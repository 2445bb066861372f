"""A process seen on dates, and a machine that reads it: values go backward, and densities forward.

Each state of the machine has one function of the position. Between dates all of them pass through one matrix.
On a date each is cut at the levels, and its pieces are handed to other states. Arrays of such functions have
the shape (columns, states, coefficients), where the columns are separate problems.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np

from .errors import ConvergenceError
from .galerkin import TERMS, Mesh, graded, transfer
from .jump_diffusion import JumpDiffusion, poisson
from .machine import ENDED, Machine, Move
from .normal import REACH
from .types import Array

MOST_PANELS = 200

# A panel's width, in deviations of the narrowest normal that it has to resolve.
_WIDTH = 4.0
_CACHED_CELLS = 2**25

_T = TypeVar("_T")
Unit = Callable[[Mesh], Array]


def _one(mesh: Mesh) -> Array:
    return mesh.ones


def last(steps: Iterable[_T]) -> _T:
    """Where a pass backward or forward ends."""
    return deque(steps, maxlen=1)[0]


class Induction:
    """The meshes and matrices for paths of `law` that start between `starts`, seen at `times`.

    The last of `times` is the maturity, whether or not the machine reads it. Meshes have an edge at each of
    `levels`. They are fine there, where values and densities both have layers one step wide. Elsewhere one
    of the two has been smoothed for half the time or more, so a few panels serve for any start and payoff.

    `sharp` lists a payoff's corners, for values that are to be read point by point on every date. A payoff
    that grows like exp(x), must say so in `grows`.
    """

    def __init__(
        self,
        law: JumpDiffusion,
        times: Array,
        levels: Array,
        starts: tuple[float, float],
        *,
        sharp: Sequence[float] | Array = (),
        grows: bool = False,
    ) -> None:
        self.law, self.times, self.levels, self._grows = law, times, levels, grows
        self.meshes = _meshes(law, times, levels, starts, sharp, grows)
        gaps = np.diff(times, prepend=0)
        # Gaps that differ only by rounding share a matrix.
        _, firsts, kinds = np.unique(np.log(gaps).round(10), return_index=True, return_inverse=True)
        self._gaps = gaps[firsts][kinds].tolist()
        largest = max(mesh.size for mesh in set(self.meshes))
        self._transfer = lru_cache(max(_CACHED_CELLS // largest**2, 1))(
            lambda source, target, gap: transfer(source, target, law.step(gap, grows))
        )
        self._wiring = lru_cache(1)(lambda move, mesh, unit: _wire(move, mesh, levels, unit))

    def matrix(self, date: int) -> Array:
        """The step that ends on `date`, which is not the first."""
        return self._transfer(self.meshes[date - 1], self.meshes[date], self._gaps[date])

    def arrivals(self, starts: Array) -> Array:
        """The density on the first date, from each start."""
        return self.meshes[0].arrivals(starts, self.law.step(self.times[0], self._grows))

    def today(self, first: Array, low: float, high: float) -> tuple[Mesh, Array]:
        """From a function on the first date, today's from `low` to `high`, on a mesh that resolves it."""
        maturity = float(self.times[-1])
        lows, highs, deviations = _layers(self.law, self.levels, min(self._gaps), maturity)
        widths = _WIDTH / 2 * np.append(deviations, self.law.volatility * math.sqrt(maturity))
        mesh = _graded(np.array([low, high]), np.append(lows, low), np.append(highs, high), widths)
        return mesh, transfer(mesh, self.meshes[0], self.law.step(self.times[0], self._grows)) @ first

    def backward(
        self, machine: Machine, values: Array, discounts: Array | None = None, unit: Unit = _one
    ) -> Iterator[Array]:
        """From the values at maturity, those on each date before its close is read, the last date first.

        The machine's cash counts if there are `discounts`, one a date. It is paid in a `unit`, a function of x.
        """
        for date in reversed(range(self.times.size)):
            if date < len(machine.moves):
                places, alive, cash = self._wiring(machine.moves[date], self.meshes[date], unit)
                after = values.reshape(len(values), -1)
                values = after.take(places, axis=1) if after.size else np.zeros((len(values), *places.shape))
                values *= alive
                if discounts is not None:
                    values += discounts[date] * cash
            yield values
            if date:
                values = _times(values, self.matrix(date).T)

    def forward(self, machine: Machine, arrivals: Array) -> Iterator[tuple[Array, Array]]:
        """From `arrivals` in state 0, the densities after each date, and the cash expected on it."""
        columns, paid = len(arrivals), np.zeros(len(arrivals))
        densities = np.zeros((columns, len(machine.moves[0].to) if machine.moves else 1, arrivals.shape[1]))
        densities[:, 0] = arrivals
        for date, mesh in enumerate(self.meshes):
            if date:
                densities = _times(densities, self.matrix(date))
            if date < len(machine.moves):
                places, alive, cash = self._wiring(move := machine.moves[date], mesh, _one)
                paid, size = densities.reshape(columns, -1) @ cash.ravel(), move.states_after * mesh.size
                after = [np.bincount(places.ravel(), one.ravel(), size)[:size] for one in densities * alive]
                densities = np.reshape(after, (columns, move.states_after, mesh.size))
            yield densities, paid


def _wire(move: Move, mesh: Mesh, levels: Array, unit: Unit) -> tuple[Any, Array, Array]:
    """For each coefficient before a date: its place in the functions after it, whether it has one, and its cash."""
    zones = np.repeat(np.searchsorted(levels, mesh.middles), TERMS)
    to = move.to[:, zones]
    places = np.maximum(to, 0) * mesh.size + np.arange(mesh.size)
    return (
        np.ascontiguousarray(places),
        np.ascontiguousarray(to != ENDED, float),
        move.cash[:, zones] * unit(mesh),
    )


def _times(functions: Array, matrix: Array) -> Array:
    return (functions.reshape(-1, len(matrix)) @ matrix).reshape(*functions.shape[:-1], matrix.shape[1])


def _meshes(
    law: JumpDiffusion,
    times: Array,
    levels: Array,
    starts: tuple[float, float],
    sharp: Sequence[float] | Array,
    grows: bool,
) -> list[Mesh]:
    """A mesh for each date. It is the same one, unless the drift carries the paths clear of their own spread."""
    maturity = float(times[-1])
    pace = law.pace
    below, above = np.subtract(law.step(maturity, grows).span, pace * maturity)

    gaps = np.diff(times)
    shortest = float(gaps.min(initial=maturity))
    # After a first step much shorter than the others, today's value is read at a point and not on average.
    width = _WIDTH * (0.5 if times[0] < shortest / 2 or len(sharp) else 1)
    layers = _layers(law, np.r_[levels, sharp], shortest, maturity)

    meshes: list[Mesh] = []
    stretches = np.floor(abs(pace) * times / (above - below))
    for stretch in np.split(times, 1 + np.flatnonzero(np.diff(stretches))):
        span = stretch[[0, -1]]
        low, high = starts[0] + min(pace * span) + below, starts[1] + max(pace * span) + above
        lows, highs, deviations = np.hstack([layers, _tracks(law, starts, maturity)])
        # A polynomial follows exp(x) for a few units of x, and no further.
        features = (
            np.append(lows, low),
            np.append(highs, high),
            np.append(width * deviations, 3 if grows else np.inf),
        )
        meshes += [
            _graded(np.r_[low, levels[(low < levels) & (levels < high)], high], *features)
        ] * stretch.size
    return meshes


def _graded(stops: Array, lows: Array, highs: Array, widths: Array) -> Mesh:
    if (mesh := graded(stops, lows, highs, widths, MOST_PANELS)) is None:
        raise ConvergenceError(
            f"these terms need a mesh of more than {MOST_PANELS} panels: there are too many levels, the "
            "volatility is too large, or it is too small beside the jumps. simulate has no such limit"
        )
    return mesh


def _layers(law: JumpDiffusion, levels: Array, shortest: float, maturity: float) -> Array:
    """(from, to, deviation) of each layer that a level leaves, in a later density or an earlier value."""
    found = []
    for lag in shortest * 2.0 ** np.arange(max(math.ceil(math.log2(maturity / shortest)), 1)):
        weights, means, deviations, _ = law.step(lag)
        # Until the next lag, the layer moves on by as much again.
        moves = np.stack([means, means + law.drift * lag])
        # What a panel misses grows as this power of its width, so a rare layer may have a wider one.
        relaxed = deviations * weights ** (-1 / TERMS)
        found += [np.vstack([np.sort(side * moves, axis=0), relaxed]) for side in (1, -1)]
    return np.hstack([np.empty((3, 0)), *(np.hstack(found) + np.c_[[level, level, 0]] for level in levels)])


def _tracks(law: JumpDiffusion, starts: tuple[float, float], maturity: float) -> Array:
    """The same for the ground that paths cover with each number of jumps, and their deviation halfway."""
    jumps = np.arange(poisson(law.intensity * maturity)[0][-1] + 1)
    (first, _), (last, spread) = law.given_jumps(jumps, 0.0), law.given_jumps(jumps, maturity)
    low, high = np.minimum(first, last) - REACH * spread, np.maximum(first, last) + REACH * spread
    return np.stack([starts[0] + low, starts[1] + high, law.given_jumps(jumps, maturity / 2)[1]])
