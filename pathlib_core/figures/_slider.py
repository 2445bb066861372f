"""One control of a figure."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._inputs.errors import InputError, must

Stop = float | str


@dataclass(frozen=True, init=False)
class Slider:
    """A control from `start` to `stop` in steps of `step`, or over the given `stops`.

    The site snaps to the stops. In JupyterLab a slider moves by the same step, and "Fine steps" lets a
    range take values in between: whole ones, if it is a range of ints.

    Parameters
    ----------
    start, stop, step : float
        An evenly spaced range. If all three are ints, so are the values.
    stops : sequence of float or of str
        In place of a range: uneven numbers such as 1, 2, 4, 8, or words.
    value : float or str, optional
        Where the slider starts, one of the stops. The first by default.
    unit, label : str
        Shown beside the value, and in place of the argument's name.

    Examples
    --------
    >>> from pathlib_core import Slider
    >>> Slider(0, 0.3, step=0.1, value=0.2).stops
    (0.0, 0.1, 0.2, 0.3)
    """

    stops: tuple[Stop, ...]
    value: Stop
    unit: str
    label: str
    is_range: bool

    def __init__(
        self,
        start: float | None = None,
        stop: float | None = None,
        *,
        step: float | None = None,
        stops: Sequence[Stop] | None = None,
        value: Stop | None = None,
        unit: str = "",
        label: str = "",
    ) -> None:
        if stops is None:
            if start is None or stop is None or step is None or not (step > 0 and stop > start):
                raise InputError("step", "a Slider needs start < stop and a step above 0, or a list of stops")
            count = round((stop - start) / step)
            if abs(start + count * step - stop) > 1e-9 * step or count > 10_000:
                raise must("step", f"divide {start} to {stop} into at most 10,000 equal parts", step)
            zero = 0 * stop  # an int only if stop is one; and it turns -0.0 into 0.0
            places: tuple[Stop, ...] = tuple(round(start + i * step, 12) + zero for i in range(count + 1))
        else:
            places = tuple(getattr(place, "item", lambda place=place: place)() for place in stops)
            if len(set(places)) != len(places) or len(places) < 2:
                raise must("stops", "be two or more distinct values", list(places))
        if value is not None and value not in places:
            raise must("value", f"be one of the stops {list(places)}", value)
        first = places[0 if value is None else places.index(value)]
        vars(self).update(stops=places, value=first, unit=unit, label=label, is_range=stops is None)


def label_of(name: str, slider: Slider) -> str:
    """What a reader sees beside the slider of the argument `name`."""
    return slider.label or name.replace("_", " ")
