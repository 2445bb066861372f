"""What the engine asks of a model of the price."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from .._inputs.errors import must
from .._inputs.rules import STANDARD, Rule
from .._inputs.shapes import align, locked
from .._inputs.slips import doubt_percentage
from .._inputs.terms import Terms
from .._numerics.jump_diffusion import JumpDiffusion
from .._numerics.types import Array


class Neighbourhood(NamedTuple):
    """Rows of prices V, as functions of the spot S."""

    value: Array
    # S ∂V/∂S and S² ∂²V/∂S².
    slope: Array
    curvature: Array
    # The rows, and V for any others made from them: at spots that have jumped, say, or at a later time.
    terms: Terms
    of: Callable[[Terms], Array]


class Model(ABC):
    """A subclass is a dataclass with `frozen=True, eq=False`, and with a rule for each field that broadcasts.

    Its methods work on whatever shape its fields have. The engine calls them on `Terms.market`.
    """

    RULES: ClassVar[Mapping[str, Rule]] = {
        name: STANDARD[name] for name in ("spot", "rate", "volatility", "dividend")
    }
    # Whether the log price is a Brownian bridge of the model's volatility between any two known points.
    continuous: ClassVar[bool]
    # False for Brownian motion itself, whose "price" is the logarithm that the others exponentiate.
    geometric: ClassVar[bool] = True

    spot: Any
    rate: Any
    volatility: Any
    dividend: Any

    def __post_init__(self) -> None:
        given = {name: getattr(self, name) for name in self.RULES}
        arrays = {name: rule.read(name, given[name]) for name, rule in self.RULES.items()}
        align(arrays, given)
        for name, rule in self.RULES.items():
            doubt_percentage(name, arrays[name], rule)
            # The caller's array may change after we have checked it.
            object.__setattr__(self, name, locked(arrays[name], given[name]))

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Model):
            return NotImplemented
        ours, theirs = vars(self), vars(other)
        return ours.keys() == theirs.keys() and all(np.array_equal(ours[name], theirs[name]) for name in ours)

    def __hash__(self) -> int:
        return hash(tuple(tuple(np.ravel(getattr(self, name))) for name in self.RULES))

    def at(self, columns: Mapping[str, Any]) -> Self:
        """A copy with the fields that `columns` holds. They are not checked: a Greek may step past a limit."""
        moved = copy.copy(self)
        vars(moved).update({name: columns[name] for name in self.RULES if name in columns})
        return moved

    def discount(self, time: Array | float) -> Array:
        return np.exp(-self.rate * time)

    @abstractmethod
    def log_price(self) -> JumpDiffusion:
        """The law of log(price / spot) under the pricing measure, for fields that are numbers."""

    @abstractmethod
    def log_returns(self, random: np.random.Generator, lengths: Array, count: int) -> Array:
        """Exact draws over steps of these lengths, of shape (steps, count), for fields that are numbers."""

    @abstractmethod
    def generator(self, price: Neighbourhood) -> Array:
        """How fast the spot's moves are expected to raise a price. The pricing equation is θ = rV - this."""


def require_model(market: object, models: tuple[type[Model], ...] = (Model,), proviso: str = "") -> Model:
    """`market`, if it is one of the `models`."""
    if not isinstance(market, Model):
        raise must("market", "be a Market(spot, rate, volatility, dividend)", market)
    if not isinstance(market, models):
        accepted = " or a ".join(model.__name__ for model in models)
        raise must("market", f"be a {accepted} for these terms{proviso}; got a {type(market).__name__}")
    return market
