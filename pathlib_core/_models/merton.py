"""Merton's market: Black-Scholes with jumps."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from .._inputs.errors import warn
from .._inputs.rules import Real, Rule
from .._numerics.adaptive import resolved
from .._numerics.errors import ConvergenceError
from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.normal import REACH
from .._numerics.types import Array
from .market import Market
from .model import Model, Neighbourhood

_JUMP_PANELS = 4


@dataclass(frozen=True, eq=False)
class Merton(Model):
    """A market whose log price also has normal jumps, at Poisson times. Any field may be an array.

    The drift makes up for the jumps, so the forward is that of a `Market`. It serves `vanilla.price` and
    every contract that is watched on `dates`, with `greeks` and `simulate`. Other pricers refuse it.

    Parameters
    ----------
    spot, rate, dividend : array_like
        As in `Market`.
    volatility : array_like
        Between jumps. The variance of a year's log return is volatility² + intensity · (jump_mean² +
        jump_deviation²).
    intensity : array_like
        The mean number of jumps in a year, from 0 to 100.
    jump_mean, jump_deviation : array_like
        The mean, from -2 to 1, and the standard deviation, from 0 to 1, of a jump in the log price.

    Examples
    --------
    >>> from pathlib_core import Merton, vanilla
    >>> market = Merton(100, 0.05, 0.15, intensity=1, jump_mean=-0.1, jump_deviation=0.1)
    >>> round(vanilla.price(market, strike=100, maturity=1), 4)
    10.5333
    """

    spot: ArrayLike
    rate: ArrayLike
    volatility: ArrayLike
    dividend: ArrayLike = 0.0
    intensity: ArrayLike = 0.0
    jump_mean: ArrayLike = 0.0
    jump_deviation: ArrayLike = 0.0

    RULES: ClassVar[Mapping[str, Rule]] = {
        **Model.RULES,
        "intensity": Real("mean number of jumps in a year", 0, 100),
        "jump_mean": Real("mean of a jump in the log price", -2, 1, hint="write a fall of 10% as -0.1"),
        "jump_deviation": Real("deviation of a jump in the log price", 0, 1, hint="write 10% as 0.1"),
    }
    continuous = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.intensity) and not (np.any(self.jump_mean) or np.any(self.jump_deviation)):
            warn("intensity", "intensity has no effect while jump_mean and jump_deviation are both 0")

    def log_price(self: Any) -> JumpDiffusion:
        """The law of log(price / spot), for fields that are numbers."""
        law = JumpDiffusion(
            0, *map(float, (self.volatility, self.intensity, self.jump_mean, self.jump_deviation))
        )
        return law._replace(drift=float(self.rate - self.dividend) - law.growth)

    def log_returns(self, random: np.random.Generator, lengths: Array, count: int) -> Array:
        """Draws of the log return over steps of these lengths, of shape (steps, count)."""
        law, shape = self.log_price(), (lengths.size, count)
        noise = random.standard_normal(shape)
        jumps = random.poisson(law.intensity * lengths[:, None], shape)
        mean, deviation = law.given_jumps(jumps.astype(float), lengths[:, None])
        return mean + deviation * noise

    def generator(self: Any, price: Neighbourhood) -> Array:
        """That of a `Market`, and intensity × what a jump adds to the price beyond what delta foresees."""
        foreseen = price.value + price.slope * np.expm1(self.jump_mean + self.jump_deviation**2 / 2)
        return Market.generator(self, price) + self.intensity * (_after_a_jump(price) - foreseen)


def _after_a_jump(price: Neighbourhood) -> Array:
    """The mean price just after a jump."""
    terms, edges = price.terms, np.linspace(-REACH, REACH, _JUMP_PANELS + 1)
    rows = np.repeat(np.arange(terms.size), _JUMP_PANELS)

    def weighted(owners: Any, scores: Array) -> Array:
        jumped = terms.where(np.tile(rows[owners], len(scores)))
        spots = jumped.spot * np.exp(jumped.jump_mean + jumped.jump_deviation * scores.ravel())
        return price.of(jumped.replace(spot=spots)).reshape(scores.shape) * np.exp(-(scores**2) / 2)

    low, high = np.tile(edges[:-1], terms.size), np.tile(edges[1:], terms.size)
    floor = np.maximum(np.abs(price.value), 1e-2 * terms.spot)[rows]
    if (pieces := resolved(weighted, low, high, 1e-7, floor, most=64 * terms.size)) is None:
        raise ConvergenceError(
            "theta cannot be resolved: the price is too rough at the spots that a jump reaches"
        )
    return np.bincount(rows[pieces.owners], pieces.integrals, terms.size) / np.sqrt(2 * np.pi)
