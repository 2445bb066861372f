"""The decorator that makes a function a figure."""

import inspect
import sys
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any

from .._inputs.errors import must
from ._panel import Panel
from ._slider import Slider, Stop

Drawing = Callable[..., Panel | Sequence[Panel]]

# Whoever runs cells outside IPython sets this to receive what they show.
viewer: ContextVar[Callable[[Any], None] | None] = ContextVar("viewer", default=None)


@dataclass(frozen=True)
class Figure:
    """A function from slider values to panels. Call it with any of those values to get the panels."""

    function: Drawing
    sliders: dict[str, Slider]

    @property
    def name(self) -> str:
        return self.function.__name__

    @property
    def title(self) -> str:
        """The first paragraph of the function's docstring."""
        return self._paragraphs()[0]

    @property
    def description(self) -> str:
        """The rest of the docstring: what the figure shows, for a reader who cannot see it."""
        return " ".join(self._paragraphs()[1:]) or self.title

    def __call__(self, **values: Stop) -> tuple[Panel, ...]:
        settings = {name: slider.value for name, slider in self.sliders.items()} | values
        try:
            drawn = self.function(**settings)
            panels = tuple(drawn) if isinstance(drawn, tuple | list) else (drawn,)
            if not panels or not all(isinstance(panel, Panel) for panel in panels):
                raise TypeError(
                    f"a figure must return a Panel or a tuple of them; got {type(drawn).__name__}"
                )
        except Exception as error:
            where = ", ".join(f"{name}={value!r}" for name, value in settings.items())
            error.add_note(f"in the figure {self.name!r} at {where}")
            raise
        return panels

    def _paragraphs(self) -> list[str]:
        text = inspect.getdoc(self.function) or self.name.replace("_", " ").capitalize()
        return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]

    def _ipython_display_(self) -> None:
        from ._widgets import display_figure

        display_figure(self, self.sliders, name=self.name, title=self.title)


def explore(**sliders: Slider) -> Callable[[Drawing], Figure]:
    """Turn a function of slider values into a live figure, and show it if there is a notebook to show it in.

    The function takes one argument for each slider and returns a `Panel`, or a tuple of them. It must be
    pure: the site calls it at every combination of stops, in any order and in several processes. Its
    docstring gives the figure's title and then, after a blank line, its description.

    Examples
    --------
    >>> from pathlib_core import Panel, Slider, explore
    >>> @explore(slope=Slider(0, 3, step=1, value=2))
    ... def ramp(slope):
    ...     return Panel(x="x", y="y").line([0, 1], [0, slope], "ramp").readout("slope", slope, digits=0)
    >>> ramp(slope=3)[0].readouts
    [('slope', '3')]
    """
    for name, slider in sliders.items():
        if not isinstance(slider, Slider):
            raise must(name, "be a Slider", slider)

    def decorate(function: Drawing) -> Figure:
        try:
            inspect.signature(function).bind(**sliders)
        except TypeError as error:
            raise must(
                "function", f"have an argument for each slider: {function.__name__}: {error}"
            ) from None
        figure = Figure(function, sliders)
        if show := viewer.get():
            show(figure)
        elif "IPython" in sys.modules and hasattr(sys.modules["IPython"].get_ipython(), "kernel"):
            figure._ipython_display_()
        return figure

    return decorate
