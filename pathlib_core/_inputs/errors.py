"""Input that is refused, and input that is valid but probably a slip. Both carry the argument's name."""

import reprlib
import sys
import warnings
from contextvars import ContextVar
from typing import Any

import numpy as np

_PACKAGE = __name__.partition(".")[0]
_SHORT = reprlib.Repr()
_SHORT.maxstring = _SHORT.maxother = 80

# Set while the package prices terms of its own making, which are no slips of the caller's.
QUIET = ContextVar("quiet", default=False)


class _Named(Exception):
    def __init__(self, argument: str, message: str) -> None:
        super().__init__(message)
        self.argument = argument

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.argument, str(self))


class InputError(_Named, ValueError):
    """An argument is not allowed. The attribute `argument` is its name.

    Examples
    --------
    >>> from pathlib_core import InputError, Market
    >>> try:
    ...     Market(spot=100, rate=0.05, volatility=20)
    ... except InputError as error:
    ...     print(error.argument)
    volatility
    """


class InputWarning(_Named, UserWarning):
    """An argument is allowed, but is probably a slip, such as days for years. `argument` is its name.

    The result is right for what was given. If that was meant, silence the warning as below.

    Examples
    --------
    >>> import warnings
    >>> from pathlib_core import InputWarning, Market, vanilla
    >>> with warnings.catch_warnings(action="ignore", category=InputWarning):
    ...     print(round(vanilla.price(Market(100, 0.05, 0.2), strike=100, maturity=30), 2))
    79.51
    """


def must(argument: str, demand: str, *got: object) -> InputError:
    """The error "`argument` must `demand`", which quotes the value that was given, if it is passed."""
    return InputError(argument, "; got ".join([f"{argument} must {demand}", *map(shown, got)]))


def shown(value: object) -> str:
    """A value, short enough for a message."""
    return f"{value:g}" if isinstance(value, np.floating) else _SHORT.repr(value)


def warn(argument: str, message: str) -> None:
    """Issue an `InputWarning` at the line that called into the package."""
    if QUIET.get():
        return
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in (_PACKAGE, "dataclasses"):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(InputWarning(argument, message), stacklevel=depth)
