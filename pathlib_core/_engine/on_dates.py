"""Any rule on closes, priced by induction. The rows of a call are sorted into cases that share one solve."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._inputs.schedule import date_times
from .._inputs.terms import Terms
from .._models.black_scholes import intrinsic
from .._models.european import european_value, sharing_a_law
from .._numerics.induction import Induction, last
from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.machine import ENDED, Machine
from .._numerics.rows import alike
from .._numerics.types import Array
from .features import by_parity, knocks_in

_BATCH_CELLS = 2**22


class Watch(NamedTuple):
    """What a contract looks for in its closes."""

    # A column for each level, in increasing order. A close on a level is in the zone below it.
    levels: Sequence[Array]
    # Takes one row and the times of its dates. None is a contract that has ended already.
    machine: Callable[[Terms, Array], Machine | None]


def just_under(level: Array) -> Array:
    """The level that puts a close on `level` in the zone above."""
    return np.nextafter(level, 0)


@dataclass(frozen=True)
class Case:
    """Rows that share a law, a schedule and a machine. Positions are logs of price / `origin`."""

    terms: Terms
    law: JumpDiffusion
    dates: Array
    machine: Machine
    level_prices: Sequence[Array]

    @property
    def maturity(self) -> float:
        return float(self.terms.maturity[0])

    @cached_property
    def origin(self) -> Array:
        """The first spot, moved with each row's levels. Positions near 0 keep their digits."""
        first = self.level_prices[0] if len(self.level_prices) else np.ones(self.terms.size)
        return first / first[0] * self.terms.spot[0]

    @cached_property
    def starts(self) -> Array:
        return np.log(self.terms.spot / self.origin)

    def discount(self, time: Array | float) -> Array:
        return np.exp(-self.terms.rate[0] * time)

    def induction(self, law: JumpDiffusion | None = None, **options: Any) -> Induction:
        times = np.union1d(self.dates, self.maturity)
        levels = np.log([level[0] / self.origin[0] for level in self.level_prices])
        return Induction(law or self.law, times, levels, (self.starts.min(), self.starts.max()), **options)

    def sure_path(self) -> tuple[Any, Array, Array]:
        """Where the price cannot move at random: each row's last state, its cash on each date, and its last price."""
        closes = np.exp(self.law.growth * self.dates)[:, None] * self.terms.spot
        zones = sum((closes > level for level in self.level_prices), np.zeros(closes.shape, int))
        states, cash = self.machine.follow(zones)
        return states[-1], cash, self.terms.spot * math.exp(self.law.growth * self.maturity)

    @property
    def is_sure(self) -> bool:
        return self.law.is_sure(self.maturity)

    def expect(self, induction: Induction, final: Array, discounts: Array) -> Array:
        """The mean of `final`, which has a function for each last state, and of the cash times `discounts`."""
        first = last(induction.backward(self.machine, final[None], discounts))
        starts, which = np.unique(self.starts, return_inverse=True)
        return (induction.arrivals(starts) @ first[0, 0])[which]

    def cash(self, discounts: Array, if_alive: float = 0.0) -> Array:
        """The mean of the cash times `discounts`, with a sum more for a contract that lives to maturity."""
        if self.is_sure:
            states, cash, _ = self.sure_path()
            return discounts @ cash + if_alive * (states != ENDED)
        induction = self.induction()
        final = np.tile(if_alive * induction.meshes[-1].ones, (len(self.machine.final_states), 1))
        return self.expect(induction, final, discounts)

    def cash_by_date(self) -> Array:
        """The mean cash on each date, of shape (rows, dates)."""
        if self.is_sure:
            return self.sure_path()[1].T
        induction, (starts, which) = self.induction(), np.unique(self.starts, return_inverse=True)
        paid = [
            np.transpose([cash for _, cash in induction.forward(self.machine, induction.arrivals(some))])
            for some in self._batches(induction, starts)
        ]
        return np.vstack(paid)[which, : self.dates.size]

    def option(self) -> Array:
        """Today's value of the call or put that a contract pays if it lives to maturity."""
        terms, sign = self.terms, self.terms.sign
        if self.is_sure:
            states, _, final = self.sure_path()
            return self.discount(self.maturity) * intrinsic(terms, final) * (states != ENDED)
        # A call counted in shares and a put counted in strikes both pay 1 - exp(-|x - strike|), at most 1.
        induction = self.induction(self.law.tilted() if sign > 0 else self.law)
        unit = terms.spot * math.exp(self.law.growth * self.maturity) if sign > 0 else terms.strike
        mesh, states = induction.meshes[-1], len(self.machine.final_states)

        def payoffs(strikes: Array) -> Array:
            return mesh.beyond(strikes, sign) - mesh.beyond(strikes, sign, decay=1)

        def backward(strikes: Array) -> Array:
            final = np.repeat(payoffs(strikes)[:, None], states, axis=1)
            return last(induction.backward(self.machine, final))[:, 0]

        def forward(starts: Array) -> Array:
            return last(induction.forward(self.machine, induction.arrivals(starts)))[0].sum(axis=1)

        starts, from_start = np.unique(self.starts, return_inverse=True)
        strikes, at_strike = np.unique(
            np.log(np.maximum(terms.strike / self.origin, 1e-300)), return_inverse=True
        )
        # One solve backward serves every spot, and one solve forward every strike.
        if strikes.size <= starts.size:
            densities = induction.arrivals(starts)
            values = np.vstack([backward(some) for some in self._batches(induction, strikes)])
        else:
            densities = np.vstack([forward(some) for some in self._batches(induction, starts)])
            values = payoffs(strikes)
        shares = np.einsum("ij,ij->i", densities[from_start], values[at_strike])
        return self.discount(self.maturity) * unit * shares

    def _batches(self, induction: Induction, columns: Array) -> list[Array]:
        states = max((move.states_after for move in set(self.machine.moves)), default=1)
        return np.array_split(
            columns, min(1 + columns.size * states * induction.meshes[-1].size // _BATCH_CELLS, columns.size)
        )


def cases(terms: Terms, watch: Watch) -> Iterator[tuple[Any, Case]]:
    """(row numbers, their case), but for rows whose contract has ended."""
    first = watch.levels[0] if watch.levels else np.ones(terms.size)
    for group, row in sharing_a_law(terms, *(level / first for level in watch.levels[1:])):
        law, maturity = row.market.log_price(), float(row.maturity)
        dates = date_times(terms.dates, maturity)
        if (machine := watch.machine(row, dates)) is None:
            continue
        # Spots whose paths never meet have nothing to share.
        places = np.log(terms.spot[group] / first[group])
        apart = np.inf if law.is_sure(maturity) else 2 * np.ptp(law.step(maturity).span)
        for near in alike(np.floor((places - places.min()) / apart)):
            rows = group[near]
            yield rows, Case(terms.where(rows), law, dates, machine, [level[rows] for level in watch.levels])


def each_case(terms: Terms, watch: Watch, method: Callable[[Case], Array], *leading: int) -> Array:
    """`method` for every row, and 0 where the contract has ended. Its values may have `leading` axes."""
    values = np.zeros((*leading, terms.size))
    for rows, case in cases(terms, watch):
        values[..., rows] = method(case)
    return values


def knocked_price(terms: Terms, watch: Watch) -> Array:
    """A call or put that starts or ends when the machine does. The machine pays 1 then, which times a rebate."""

    def parts(case: Case) -> Array:
        option = case.option()
        if not np.any(rebate := case.terms.columns.get("rebate", 0)):
            return np.stack([option, 0 * option])
        if knocks_in(terms):
            return np.stack([option, rebate * case.cash(0 * case.dates, float(case.discount(case.maturity)))])
        return np.stack([option, rebate * case.cash(case.discount(case.dates))])

    out, rebates = each_case(terms, watch, parts, 2)
    return rebates + by_parity(
        terms, "out", out, lambda: european_value(terms), 1e-9 * (terms.spot + terms.strike)
    )
