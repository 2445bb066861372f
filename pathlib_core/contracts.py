"""What a contract of your own is made of. One that is built from these works in `simulate`, `greeks` and the desk."""

from ._engine.contract import Contract
from ._engine.kinks import Kink
from ._inputs.rules import Choice, Count, Real, Series
from ._inputs.terms import Terms

__all__ = ["Choice", "Contract", "Count", "Kink", "Real", "Series", "Terms"]
