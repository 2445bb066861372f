"""An option on the average of closes."""

import numpy as np

from .._inputs.rules import Real, Rule
from .._inputs.schedule import date_times
from .._inputs.terms import Terms
from .._models.european import sharing_a_law
from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.rows import alike
from .._numerics.running_sum import shortfall
from .._numerics.types import Array

WEIGHTS: dict[str, Rule] = dict(
    spot_weight=Real("weight of the final price in the payoff"),
    average_weight=Real("weight of the average in the payoff"),
)

_MOST_SWAPS = 4


def average_value(terms: Terms) -> Array:
    """A call or put on spot_weight · S + average_weight · (the mean of the closes to come), at any `strike`."""
    values = np.empty(terms.size)
    for rows, row in sharing_a_law(terms):
        law, maturity = row.market.log_price(), float(row.maturity)
        dates = date_times(terms.dates, maturity)
        times, places = np.unique(np.r_[dates, maturity], return_inverse=True)
        weights = np.bincount(
            places, np.r_[np.full(dates.size, row.average_weight / max(dates.size, 1)), row.spot_weight]
        )
        times, weights = times[weights != 0], weights[weights != 0]
        strikes = terms.strike[rows] / terms.spot[rows]
        surplus = weights @ np.exp(law.growth * times) - strikes
        value = np.maximum(terms.sign * surplus, 0)
        # By parity, a call, a put and their mirror images all exceed that bound by the same amount.
        if times.size and not law.is_sure(times[-1]):
            side = np.sign(weights[0])
            value += np.maximum(
                _put(law, times, side * weights, side * strikes) + np.minimum(side * surplus, 0), 0
            )
        values[rows] = np.exp(-row.rate * maturity) * terms.spot[rows] * value
    return values


def _put(law: JumpDiffusion, times: Array, weights: Array, strikes: Array) -> Array:
    """E (strike - Σ weight · exp X)⁺, where only the last weight may be negative."""
    puts = np.zeros(strikes.size)
    # The swap below is exact at any volatility, but it takes a solve for each strike.
    many = weights[-1] < 0 and np.unique(strikes[strikes <= 0]).size > _MOST_SWAPS
    if (positive := (strikes > 0) | (many and law.volatility**2 * times[-1] < 2)).any():
        puts[positive] = shortfall(law, times, weights, strikes[positive])
    if weights[-1] > 0 or positive.all():
        return puts
    # With the asset as numeraire and time reversed, the last weight and the strike trade places.
    reverse, ago = law.tilted().mirrored(), times[-1] - np.r_[0, times[:-1]][::-1]
    rows = np.flatnonzero(~positive)
    for same in alike(strikes[rows]):
        swapped = np.r_[-strikes[rows[same[0]]], weights[:-1]][::-1]
        put = shortfall(reverse, ago[swapped > 0], swapped[swapped > 0], -weights[-1:])
        puts[rows[same]] = np.exp(law.growth * times[-1]) * put
    return puts
