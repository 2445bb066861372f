"""The Black-Scholes market."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.types import Array
from .model import Model, Neighbourhood, require_model


@dataclass(frozen=True, eq=False)
class Market(Model):
    """One asset with constant rate, volatility and dividend yield. Any field may be an array.

    Parameters
    ----------
    spot : array_like
        The asset's price today, above 0.
    rate : array_like
        The interest rate, continuously compounded, from -1 to 1. Write 5% as 0.05.
    volatility : array_like
        Per square root of a year, from 0 to 5.
    dividend : array_like
        The dividend yield, or a currency's foreign rate, from -1 to 1.

    Examples
    --------
    >>> from dataclasses import replace
    >>> from pathlib_core import Market
    >>> replace(Market(spot=100, rate=0.05, volatility=0.2), spot=[90, 110])
    Market(spot=array([ 90., 110.]), rate=0.05, volatility=0.2, dividend=0.0)
    """

    spot: ArrayLike
    rate: ArrayLike
    volatility: ArrayLike
    dividend: ArrayLike = 0.0

    continuous = True

    def log_price(self: Model) -> JumpDiffusion:
        """The law of log(price / spot), for fields that are numbers: Brownian motion with drift."""
        return JumpDiffusion(
            float(self.rate - self.dividend - self.volatility**2 / 2), float(self.volatility)
        )

    def log_returns(self, random: np.random.Generator, lengths: Array, count: int) -> Array:
        """Draws of the log return over steps of these lengths, of shape (steps, count)."""
        mean, deviation = self.log_price().given_jumps(np.zeros(1), lengths[:, None])
        return mean + deviation * random.standard_normal((lengths.size, count))

    def generator(self: Model, price: Neighbourhood) -> Array:
        """(r - q)SΔ + σ²S²Γ/2. The pricing equation says that theta is rV less this."""
        return (self.rate - self.dividend) * price.slope + self.volatility**2 * price.curvature / 2


class _Brownian(Market):
    """The market whose log price is W + drift·t, with nothing to discount."""

    geometric = False

    def at(self, columns: Mapping[str, Any]) -> Self:
        return super().at({"dividend": -columns.get("drift", 0.0) - 0.5})


BROWNIAN = _Brownian(spot=1, rate=0, volatility=1)


def market_arguments(market: object) -> dict[str, ArrayLike]:
    """A Black-Scholes market's fields, as arguments like any other."""
    return {name: getattr(require_model(market, (Market,)), name) for name in Market.RULES}
