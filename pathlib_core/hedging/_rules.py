"""A rule on closes, valued along paths by reading the functions of its one backward solve."""

from collections.abc import Callable, Hashable
from functools import cache

import numpy as np

from .._engine.features import knocks_in
from .._engine.on_dates import Case, Watch
from .._inputs.terms import Terms
from .._models.black_scholes import intrinsic
from .._numerics.induction import Induction
from .._numerics.machine import ENDED, Machine, Move, tabulate_steady
from .._numerics.types import Array, Mask
from ..dated._rule import at_maturity, final_values
from ._scenario import Marks, Scenario


def option_marks(watching: Callable[[Terms], Watch | None], terms: Terms, scenario: Scenario) -> Marks:
    """A knocked option, or with no watch a plain one, as a rule of `dated.value`. A last state says if it is alive."""
    watch = watching(terms)
    row, comes_alive = terms.row(0), watch is not None and knocks_in(terms)
    rebate = float(row.columns.get("rebate", 0))

    def payoff(alive: Hashable, spots: Array) -> Array | float:
        return intrinsic(row, spots) if alive else rebate * comes_alive

    def machine(row: Terms, dates: Array) -> Machine:
        trigger = watch.machine(row, dates) if watch else None
        if trigger is None:
            zones, alive = len(watch.levels) + 1 if watch else 1, comes_alive or watch is None
            return tabulate_steady(alive, lambda state, zone, index: (alive or None, 0), zones, dates.size)
        states = len(trigger.final_states)
        if comes_alive:
            return Machine(list(map(cache(_with_afterlife), trigger.moves)), [False] * states + [True])
        paying = cache(lambda move: Move(move.to, rebate * move.cash, move.states_after))
        return Machine(list(map(paying, trigger.moves)), [True] * states)

    rule = terms.but(payoff=payoff, breaks=terms.strike[terms.strike > 0])
    return rule_marks(rule, Watch(watch.levels if watch else [], machine), scenario)


def _with_afterlife(move: Move) -> Move:
    """The end of the machine becomes one more state, which lasts."""
    to = np.vstack([move.to, np.full(move.to.shape[1], ENDED)])
    return Move(np.where(to == ENDED, move.states_after, to), np.zeros(to.shape), move.states_after + 1)


def rule_marks(terms: Terms, watch: Watch, scenario: Scenario) -> Marks:
    times, prices, reads = scenario
    row, levels = terms.row(0), np.array([level[0] for level in watch.levels])
    law, machine = row.market.log_price(), watch.machine(row, times[reads])
    assert machine is not None
    machine = _idle_between(machine, reads[1:], levels.size + 1)
    states, paid = machine.follow(np.searchsorted(levels, prices[1:]))
    cash = np.vstack([np.zeros(prices.shape[1]), paid])
    cash[-1] += at_maturity(terms, machine.final_states, states[-1], prices[-1])

    # The mesh follows the model's drift, and has to hold the paths however far from that they stray.
    x = np.log(prices / row.spot)
    strayed = x - law.pace * times[:, None]
    corners = np.log(np.asarray(terms.settings["breaks"] if terms.given("breaks") else ()) / row.spot)
    starts = strayed.min(), strayed.max()
    induction = Induction(law, times[1:], np.log(levels / row.spot), starts, sharp=corners, grows=True)
    case = Case(terms, law, times[1:], machine, watch.levels)
    final, discounts = final_values(case, induction.meshes[-1]), case.discount(times)

    values, slopes = np.zeros((2, *prices.shape))
    steps = induction.backward(machine, discounts[-1] * final[None], discounts[1:])
    for date, (ahead,) in zip(reversed(range(times.size - 1)), steps, strict=True):
        alive = np.flatnonzero(states[date] != ENDED)
        # Only the states that some path is in are carried back to this date's close.
        held, which = np.unique(states[date, alive], return_inverse=True)
        if date:
            mesh, functions = induction.meshes[date - 1], ahead[held] @ induction.matrix(date).T
        else:
            margin = law.volatility * times[1] ** 0.5
            mesh, function = induction.today(ahead[0], x[0].min() - margin, x[0].max() + margin)
            functions = function[None]
        values[date, alive], slopes[date, alive] = mesh.evaluate(functions, which, x[date, alive])
    return Marks(values / discounts[:, None], slopes / discounts[:, None] / prices, cash, states == ENDED)


def _idle_between(machine: Machine, reads: Mask, zones: int) -> Machine:
    """The machine on a longer list of dates, of which it reads only some."""

    @cache
    def idle(states: int) -> Move:
        to = np.repeat(np.arange(states)[:, None], zones, axis=1)
        return Move(to, np.zeros(to.shape), states)

    moves, coming = [], list(reversed(machine.moves))
    for read in reads:
        moves.append(
            coming.pop() if read else idle(len(coming[-1].to) if coming else len(machine.final_states))
        )
    return Machine(moves, machine.final_states)
