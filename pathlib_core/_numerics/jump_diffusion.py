"""Brownian motion with drift, plus normal jumps at Poisson times. Its steps are mixtures of normals."""

import math
from typing import NamedTuple, Self

import numpy as np

from .normal import REACH
from .types import Array

_LOG_NEGLIGIBLE = -(REACH**2) / 2 - 4


class Mixture(NamedTuple):
    """One normal for each number of jumps that has any chance."""

    weights: Array
    means: Array
    deviations: Array
    # How far from its mean each one matters.
    reaches: Array

    @property
    def span(self) -> tuple[float, float]:
        return float((self.means - self.reaches).min()), float((self.means + self.reaches).max())


class JumpDiffusion(NamedTuple):
    """The law of a process X from 0. With no `intensity` it is Brownian motion."""

    drift: float
    volatility: float
    intensity: float = 0.0
    jump_mean: float = 0.0
    jump_deviation: float = 0.0

    def step(self, time: float, grows: bool = False) -> Mixture:
        """The law of a move over `time`, which is above 0. It reaches further for a function that `grows` as exp."""
        jumps, weights = poisson(self.intensity * time, math.exp(self.jump_growth) if grows else 1.0)
        means, deviations = self.given_jumps(jumps, time)
        # A rare number of jumps matters less far, unless the function makes up for its rarity.
        rarity = np.log(weights) + grows * np.maximum(means + deviations**2 / 2 - self.growth * time, 0)
        scores = np.sqrt(np.maximum(REACH**2 + 2 * rarity, 1)) + grows * deviations
        return Mixture(weights, means, deviations, scores * deviations)

    def given_jumps(self, jumps: Array, time: Array | float) -> tuple[Array, Array]:
        """The mean and the deviation of a move with this many jumps."""
        deviations = np.hypot(self.volatility * np.sqrt(time), self.jump_deviation * np.sqrt(jumps))
        return self.drift * time + self.jump_mean * jumps, deviations

    @property
    def pace(self) -> float:
        """E X at time 1."""
        return self.drift + self.intensity * self.jump_mean

    @property
    def jump_growth(self) -> float:
        """log E exp(jump)."""
        return self.jump_mean + self.jump_deviation**2 / 2

    @property
    def growth(self) -> float:
        """log E exp(X) at time 1."""
        return self.drift + self.volatility**2 / 2 + self.intensity * math.expm1(self.jump_growth)

    def is_sure(self, time: float) -> bool:
        """Whether it strays so little by `time` that it is taken to follow its drift."""
        return max(self.volatility * math.sqrt(time), self.intensity * time) <= 1e-11

    def tilted(self) -> Self:
        """The law with each path weighted by exp(X): for a log price, with the asset as numeraire."""
        return self._replace(
            drift=self.drift + self.volatility**2,
            intensity=self.intensity * math.exp(self.jump_growth),
            jump_mean=self.jump_mean + self.jump_deviation**2,
        )

    def mirrored(self) -> Self:
        """The law of -X."""
        return self._replace(drift=-self.drift, jump_mean=-self.jump_mean)


def poisson(mean: float, growth: float = 1.0) -> tuple[Array, Array]:
    """The counts that have any chance, plain or weighted by `growth` to their power, and their probabilities."""
    if mean == 0:
        return np.zeros(1), np.ones(1)
    most = mean * max(growth, 1)
    counts = np.arange(math.ceil(most + (REACH + 2) * math.sqrt(most)) + 20.0)
    logs = counts * math.log(mean) - mean - np.array([math.lgamma(count + 1) for count in counts])
    kept = logs + np.maximum(counts * math.log(growth) - mean * (growth - 1), 0) > _LOG_NEGLIGIBLE
    weights = np.exp(logs[kept])
    return counts[kept], weights / weights.sum()
