"""A reader's own rule on closes."""

import math
import numbers
import reprlib
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._engine.contract import Contract
from .._engine.kinks import Kink
from .._engine.on_dates import Case, Watch, each_case
from .._inputs.errors import InputError, must
from .._inputs.rules import Series, finite, money, returned
from .._inputs.schedule import date_count, require_dates
from .._inputs.terms import Terms
from .._models.model import Model
from .._numerics.adaptive import resolved
from .._numerics.errors import ConvergenceError
from .._numerics.galerkin import Mesh
from .._numerics.machine import ENDED, Machine, Step, TooManyStates, tabulate
from .._numerics.types import Array, Result
from .._paths.paths import Paths
from ._terms import RULES

MOST_LEVELS = 50
_MOST_CORNERS = 200
_STATES_AT_ONCE = 512
_CASH = (int, float, np.bool_, numbers.Real)

_Typed = tuple[Hashable, Hashable]


@dataclass(frozen=True)
class _Object:
    """An argument that is not a number."""

    meaning: str
    fits: Callable[[Any], bool]

    def read(self, name: str, value: Any) -> Any:
        if not self.fits(value):
            raise must(name, f"be {self.meaning}", value)
        return value


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _checked(terms: Terms) -> Terms:
    levels = _prices(terms, "levels")
    if levels.size > MOST_LEVELS or (np.diff(levels) <= 0).any():
        allowed = f"at most {MOST_LEVELS} prices, in increasing order"
        raise must("levels", f"be {allowed}", levels.tolist())
    # The machine is tabulated when it is first needed, and then once for all the prices that the Greeks take.
    return require_dates(terms).but(_machine=_Tabulated(terms))


def _prices(terms: Terms, name: str) -> Array:
    return terms.settings[name] if terms.given(name) else np.empty(0)


class _Tabulated:
    def __init__(self, terms: Terms) -> None:
        self._rule = _typed(terms.settings["start"]), partial(_step, terms.settings["step"])
        self._sizes = _prices(terms, "levels").size + 1, date_count(terms.dates)
        self._machine: Machine | None = None

    def __call__(self, row: Terms, dates: Array) -> Machine:
        try:
            if self._machine is None:
                moves, final_states = tabulate(*self._rule, *self._sizes)
                self._machine = Machine(moves, [state for state, _ in final_states])
        except TooManyStates as limit:
            advice = "Let a state forget what can no longer matter, or use simulate, with the same terms"
            raise InputError("step", f"step leads to {limit}, which is past the limit. {advice}") from None
        return self._machine


def _typed(state: Hashable) -> _Typed:
    """True, 1 and 1.0 are one key to Python, but a rule can tell them apart. Their types keep them distinct."""
    return state, _types(state)


def _types(state: Hashable) -> Hashable:
    return (type(state), *map(_types, state)) if isinstance(state, tuple) else type(state)


def _step(step: Step, typed: _Typed, zone: int, index: int) -> tuple[_Typed | None, float]:
    reply = step(state := typed[0], zone, index)
    if isinstance(reply, (tuple, list)) and len(reply) == 2 and _is_hashable(reply[0]):
        following, cash = reply
        if isinstance(cash, _CASH) and math.isfinite(cash):
            return None if following is None else _typed(following), float(cash)
    allowed = "the next state, which is hashable or None, and the cash paid, which is a finite number"
    raise must("step", f"return {allowed}; step({state!r}, {zone}, {index}) is {reprlib.repr(reply)}")


def _final_cash(terms: Terms, state: Hashable, spots: Array) -> Array:
    try:
        reply = terms.settings["payoff"](state, spots.flatten())
    except (TypeError, ValueError) as error:
        allowed = "a state and an array of spots, so use np.maximum and np.where in place of max and if"
        raise must("payoff", f"take {allowed}; in state {state!r}: {error}") from error
    cash = finite("payoff", returned("payoff", reply, "spot", (spots.size,), ()), f" in state {state!r}")
    return np.broadcast_to(cash, spots.size).reshape(spots.shape)


def watch(terms: Terms) -> Watch:
    return Watch(
        [np.full(terms.size, level) for level in _prices(terms, "levels")], terms.settings["_machine"]
    )


def final_values(case: Case, mesh: Mesh) -> Array:
    """The payoff in each last state, on `mesh`."""
    terms, states = case.terms, case.machine.final_states
    breaks = np.log(_prices(terms, "breaks") / case.origin[0])
    ends = np.union1d(mesh.edges, np.clip(breaks, mesh.edges[0], mesh.edges[-1]))

    def payoffs(some: list[Hashable], x: Array) -> Array:
        return np.stack([_final_cash(terms, state, case.origin[0] * np.exp(x)) for state in some])

    found = [np.empty((0, mesh.size))]
    for first in range(0, len(states), _STATES_AT_ONCE):
        function = partial(payoffs, states[first : first + _STATES_AT_ONCE])
        _require_mild_growth(case, mesh, function)
        # A corner that `breaks` leaves out is hunted down, at some cost.
        pieces = resolved(partial(_sampled, function), ends[:-1], ends[1:], 1e-11, 0 * ends, _MOST_CORNERS)
        if pieces is None:
            raise must("breaks", "list the prices at which payoff has a corner or a jump")
        found.append(mesh.project(function, pieces.low))
    return np.vstack(found)


def _sampled(function: Callable[[Array], Array], owners: Any, x: Array) -> Array:
    return function(x)


def _require_mild_growth(case: Case, mesh: Mesh, payoffs: Callable[[Array], Array]) -> None:
    """What the payoff is worth at the ends of the mesh must be nothing beside what it is worth inside."""
    weights, means, deviations, _ = case.law.step(case.maturity, grows=True)
    x = np.linspace(mesh.edges[0], mesh.edges[-1], 200)
    moves = x[:, None] - means
    gaps = moves - np.clip(moves, case.starts.min(), case.starts.max())
    chances = np.exp(-0.5 * (gaps / deviations) ** 2) @ weights
    worth = np.abs(payoffs(x)).max(axis=0) * chances
    if max(worth[0], worth[-1]) > 1e-9 * max(worth.max(), case.terms.spot.max()):
        raise ConvergenceError(
            "payoff grows too fast: its value comes from prices that are almost never reached"
        )


def _case_value(case: Case) -> Array:
    discounts, final_discount = case.discount(case.dates), case.discount(case.maturity)
    if case.is_sure:
        states, cash, spots = case.sure_path()
        names = case.machine.final_states
        return discounts @ cash + final_discount * at_maturity(case.terms, names, states, spots)
    induction = case.induction(grows=True)
    return case.expect(induction, final_discount * final_values(case, induction.meshes[-1]), discounts)


def at_maturity(terms: Terms, names: list[Hashable], states: Any, spots: Array) -> Array:
    paid = np.zeros(spots.size)
    for number in np.unique(states[states != ENDED]):
        paid[states == number] = _final_cash(terms, names[number], spots[states == number])
    return paid


def _payoff(paths: Paths, terms: Terms) -> Array:
    """The rule is asked only about the states that these paths reach, so their number has no limit."""
    levels, step = _prices(terms, "levels"), partial(_step, terms.settings["step"])
    names = [_typed(terms.settings["start"])]
    states, paid = np.zeros(paths.count, int), np.zeros(paths.count)
    growth = paths.discount(paths.dates) / paths.discount()
    for index, zones in enumerate(np.searchsorted(levels, paths.closes.T)):
        alive = np.flatnonzero(states != ENDED)
        asked, which = np.unique(states[alive] * (levels.size + 1) + zones[alive], return_inverse=True)
        replies = [step(names[n // (levels.size + 1)], n % (levels.size + 1), index) for n in asked.tolist()]
        numbers: dict[_Typed, int] = {}
        to = [ENDED if state is None else numbers.setdefault(state, len(numbers)) for state, _ in replies]
        paid[alive] += growth[index] * np.array([cash for _, cash in replies])[which]
        names, states[alive] = list(numbers), np.array(to, int)[which]
    return paid + at_maturity(terms, [state for state, _ in names], states, paths.final)


RULE = Contract(
    value=lambda terms: each_case(terms, watch(terms), _case_value),
    payoff=_payoff,
    rules=dict(
        RULES,
        levels=Series("the prices that part the zones", money("a level")),
        breaks=Series("the prices at which the payoff has a corner or a jump", money("a break")),
        start=_Object(
            "a hashable state other than None", lambda state: state is not None and _is_hashable(state)
        ),
        step=_Object("a function step(state, zone, index)", callable),
        payoff=_Object("a function payoff(state, spots)", callable),
    ),
    prepare=_checked,
    kinks=lambda terms: [Kink(level) for level in watch(terms).levels],
    models=(Model,),
    signed=True,
)


@RULE.pricer
def value(
    market: Model,
    *,
    maturity: ArrayLike,
    dates: int | ArrayLike,
    levels: ArrayLike,
    start: Hashable,
    step: Callable[[Any, int, int], tuple[Hashable, float]],
    payoff: Callable[[Any, Array], ArrayLike],
    breaks: ArrayLike = (),
) -> Result:
    """Today's value of any rule that reads closes, written as a small state machine. It may be negative.

    Parameters
    ----------
    market : Market or Merton
    maturity, dates
        As in `trigger_price`.
    levels : sequence of float
        Up to 50 increasing prices. The *zone* of a close is the number of them that lie under it.
    start : hashable
        The state today: a count, a word or a tuple, say. Equal states of the same type are one.
    step : callable
        On date number `index`, from 0, `step(state, zone, index)` returns the next state and the cash paid
        that day. The state None ends the contract. It must depend on nothing but its arguments.
    payoff : callable
        A contract that lives to maturity then pays `payoff(state, spots)`, for an array of final prices.
    breaks : sequence of float
        The prices at which `payoff` has a corner or a jump, such as a strike. One that is left out is
        searched for, but a narrow spike can be missed.

    Notes
    -----
    Accuracy: 1e-10 of the spot or of the cash paid, if that is more, for σ√T up to 10 and a payoff that
    grows no faster than the price. For one that does, the value is as accurate or is refused.

    A rule with more than 20,000 states on one date is refused. So is one that needs more than two million
    calls of `step`: one for each date, state and zone, with each date to come counted as the latest.
    `simulate` has no such limit.

    Derivation: "Going backward" in chapters/term-sheets.md.

    Examples
    --------
    >>> from pathlib_core import Market, dated
    >>> # A range accrual pays 1 for each monthly close between 90 and 110.
    >>> rule = dict(start=0, step=lambda state, zone, index: (state, zone == 1), payoff=lambda state, spots: 0)
    >>> round(dated.value(Market(100, 0.05, 0.2), maturity=1, dates=12, levels=[90, 110], **rule), 4)
    6.4683
    """
