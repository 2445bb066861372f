"""The terms that every contract on dates has."""

import numpy as np

from .._inputs.rules import Rule, Series, money
from .._inputs.schedule import MOST_DATES, Schedule
from .._inputs.terms import Terms
from .._numerics.types import Array

RULES: dict[str, Rule] = dict(
    dates=Schedule(MOST_DATES, optional=False),
    past=Series("the closes on earlier dates, oldest first", money("a close")),
)


def past_of(terms: Terms) -> Array:
    return terms.past if terms.given("past") else np.empty(0)
