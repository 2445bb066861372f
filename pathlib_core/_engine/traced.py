"""Any function of a market, dressed as a contract so that `greeks` can take it.

It is run once under watch. The contracts that it prices lend it their kinks and their sizes. When it is run
again in a moved market, each is matched with its first run, whose past it keeps.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._inputs.errors import must
from .._inputs.rules import finite, returned
from .._inputs.terms import Terms
from .._models.model import Model, require_model
from .._numerics.rows import alike
from .._numerics.types import Array
from .contract import WATCHER, Contract, read_in_market, within_the_package
from .kinks import Kink, thinnest_layer


class Call(NamedTuple):
    """One call of a pricer, with its terms prepared."""

    contract: Contract
    terms: Terms
    values: Array


@dataclass(frozen=True, kw_only=True)
class _Function(Contract):
    def size(self, terms: Terms) -> Array:
        return terms.columns["size_"]


class Traced:
    """`terms` has a row for each entry of function(market, **arguments), and `calls` is what that priced."""

    def __init__(self, function: Callable[..., Any], market: object, arguments: Mapping[str, Any]) -> None:
        self._function, self._model = partial(function, **arguments), require_model(market)
        self._record()
        if (shape := read_in_market(market, {}, {}).shape) not in ((), self._shape):
            if not _fits(shape, self._shape):
                shapes = f"the market has shape {shape}, and the result {self._shape}"
                raise must("pricer", f"return a price for each entry of the market; {shapes}")
            # Each entry needs a market of its own to move.
            self._model = self._model.at(
                {n: np.broadcast_to(getattr(market, n), self._shape) for n in Model.RULES}
            )
            with within_the_package():
                self._record()
        self._fields = read_in_market(self._model, {}, {})
        columns = {name: np.broadcast_to(c, self._values.size) for name, c in self._fields.columns.items()}
        columns["row_"] = np.arange(float(self._values.size))
        self.terms = Terms(columns, self._fields.settings, self._shape)
        if self.terms.size:
            self._borrow_scales(arguments.get("maturity", 1.0))

    def contract(self, held: Sequence[Array] | None = None) -> Contract:
        """The function, or the same with its pricers' results `held` at these values."""

        def kinks(terms: Terms) -> list[Kink]:
            rows = terms.row_.astype(int)
            found = [Kink(level[rows], side[rows]) for level, side in self._kinks if held is None]
            return [*found, Kink(np.zeros(terms.size), spans=[terms.span_])]

        return _Function(
            value=partial(self._moved, held), payoff=NotImplemented, kinks=kinks, models=(Model,), signed=True
        )

    def response(self, changes: Sequence[Array]) -> Array:
        """The function's derivative as its pricers' results move at these rates."""
        pairs = list(zip(self.calls, changes, strict=True))
        paces = [np.abs(change / call.contract.size(call.terms)).max(initial=0) for call, change in pairs]
        step = 1e-6 / (max(paces, default=0) or 1)
        up, down = (self._run({}, [c.values + h * change for c, change in pairs]) for h in (step, -step))
        return (up - down) / (2 * step)

    def _record(self) -> None:
        self.calls: list[Call] = []

        def record(contract: Contract, given: Terms) -> Array:
            terms = given.prepared(contract.prepare)
            self.calls.append(Call(contract, terms, terms.by_words(contract.evaluate)))
            return self.calls[-1].values.copy()

        watching = WATCHER.set(record)
        try:
            result = finite("pricer", returned("pricer", self._function(self._model), "entry"))
        finally:
            WATCHER.reset(watching)
        self._shape, self._values = result.shape, result.reshape(-1)

    def _borrow_scales(self, maturity: Any) -> None:
        self._kinks: list[tuple[Array, Array]] = []
        sizes, lives, spans = [np.abs(self._values)], [], [np.full(self.terms.size, np.inf)]
        for contract, terms, _ in self.calls:
            sizes += self._spread(contract.size(terms), terms)
            lives += self._spread(np.where(terms.maturity > 0, terms.maturity, np.inf), terms)
            for rows, part in terms.same_words():
                kinks, table = contract.kinks(part), np.full(terms.size, np.inf)
                table[rows] = (thinnest_layer(part, kinks) / part.volatility) ** 2
                spans += self._spread(table, terms)
                for kink in kinks:
                    ratio, side = np.zeros((2, terms.size))
                    ratio[rows], side[rows] = kink.level / part.spot, kink.side
                    levels = [self.terms.spot * each for each in self._spread(ratio, terms)]
                    self._kinks += zip(levels, self._spread(side, terms), strict=True)
        if not self.calls:
            # With nothing to borrow from, the size is what the function reaches nearby.
            sizes += [
                np.abs(self._moved(None, self.terms.replace(spot=self.terms.spot * x))) for x in (0.9, 1.1)
            ]
            known = np.asarray(maturity).dtype.kind in "iuf" and _fits(np.shape(maturity), self._shape)
            lives = [np.broadcast_to(maturity if known else 1.0, self._shape).reshape(-1)]
        # The shortest life has the narrowest features, which a wider difference could step over.
        life = np.nan_to_num(np.min(lives, axis=0), posinf=0)
        size = np.maximum(np.max(sizes, axis=0), 1e-100)
        self.terms = self.terms.replace(size_=size, maturity=life, span_=np.min(spans, axis=0))

    def _spread(self, column: Array, terms: Terms) -> list[Array]:
        """A call's column, laid over the function's rows. If its entries are not theirs, each bears on all."""
        if _fits(terms.shape, self._shape):
            return [np.broadcast_to(column.reshape(terms.shape), self._shape).reshape(-1)]
        return [np.full(self.terms.size, entry) for entry in column]

    def _moved(self, held: Sequence[Array] | None, terms: Terms) -> Array:
        """The function at each row's market. Rows come in rounds, within which their numbers rise."""
        rows, values = terms.row_.astype(int), np.empty(terms.size)
        if self._fields.shape:
            rounds = np.split(np.arange(terms.size), 1 + np.flatnonzero(np.diff(rows) <= 0))
        else:
            rounds = alike(*(terms.columns[name] for name in self._fields.columns))
        for chosen in rounds:
            fields = {name: column.copy() for name, column in self._fields.columns.items()}
            for name, column in fields.items():
                column[rows[chosen] % column.size] = terms.columns[name][chosen]
            moved = {name: self._fields.shaped(column) for name, column in fields.items()}
            values[chosen] = self._run(moved, held)[rows[chosen]]
        return values

    def _run(self, fields: Mapping[str, Any], held: Sequence[Array] | None) -> Array:
        firsts = enumerate(self.calls)

        def replay(contract: Contract, given: Terms) -> Array:
            number, first = next(firsts, (0, None))
            if first is None or first.contract is not contract or first.terms.shape != given.shape:
                return given.prepared(contract.prepare).by_words(contract.evaluate)
            if held is not None:
                return held[number].copy()
            pinned = given.replace(spot=first.terms.spot).prepared(contract.prepare)
            return pinned.replace(spot=given.spot).by_words(contract.evaluate)

        with within_the_package(replay):
            return np.asarray(self._function(self._model.at(fields)), float).reshape(-1)


def _fits(shape: tuple[int, ...], into: tuple[int, ...]) -> bool:
    return len(shape) <= len(into) and all(n in (1, m) for n, m in zip(shape[::-1], into[::-1], strict=False))
