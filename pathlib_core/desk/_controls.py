"""The parts of the desk in JupyterLab: a field, a file picker, and the table of trades."""

import asyncio
import base64
from collections.abc import Callable
from functools import partial
from html import escape
from typing import Any

import ipywidgets as widgets

from ._answers import answer
from ._files import files
from ._form import TRADES
from ._portfolio import said

STYLE = """<style>
.desk .widget-html-content { line-height: 1.35; overflow-wrap: anywhere; }
.desk .widget-label { height: auto; line-height: 1.35; text-align: left; white-space: normal; }
.desk .widget-inline-hbox:has(> .widget-label[for]) { flex-direction: column; align-items: stretch; }
.desk .widget-inline-hbox :is(input, select) { flex: none; width: 100%; }
.desk select { height: var(--jp-widgets-inline-height); }
.desk small, .desk-terms { color: var(--jp-ui-font-color2); font-weight: 400; }
.desk .desk-problem { color: var(--jp-error-color1); font-weight: 600; }
.desk .desk-doubt { border-left: 3px solid var(--jp-warn-color1); padding-left: 0.4em; }
.desk .desk-filled :is(input, textarea) { border-style: dashed; background: var(--jp-layout-color2); }
.desk a { color: var(--jp-content-link-color); }
.desk table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
.desk :is(th, td) { padding: 0.2em 0.6em; border-top: 1px solid var(--jp-border-color2); text-align: right; }
.desk th:first-child, .desk .desk-under td { text-align: left; }
.desk .desk-under td { border: 0; }
.desk-totals { background: var(--jp-layout-color2); font-weight: 600; }
</style>"""


def button(text: str, action: Callable[[], None]) -> Any:
    made = widgets.Button(description=text, layout=dict(width="auto"))
    made.on_click(lambda _: action())
    return made


def row(*children: Any, align: str = "flex-start") -> Any:
    return widgets.Box(children, layout=dict(flex_flow="row wrap", align_items=align))


class Entry:
    def __init__(self, field: dict[str, Any], text: str, changed: Callable[["Entry"], None]) -> None:
        self.field, self.is_filled, self._changed = field, False, changed
        label = f"{field['label']} ({field['unit']})" if field["unit"] else field["label"]
        common = dict(
            value=text,
            description=label,
            layout=dict(width="auto", height="auto"),
            style=dict(description_width="auto"),
        )
        if field["options"]:
            self.control = widgets.Dropdown(
                options=[(words, value) for value, words in field["options"]], **common
            )
        else:
            kind = widgets.Textarea if field["lines"] > 1 else widgets.Text
            self.control = kind(continuous_update=False, placeholder=field["blank"] or " ", **common)
        self.control.observe(self._typed, "value")
        self.note, self.offers = widgets.HTML(), row()
        width = "100%" if field["lines"] > 1 else "15em"
        self.box = widgets.VBox(
            [self.control, self.note, self.offers], layout=dict(width=width, padding="0 0.5em 0.4em 0")
        )
        self.annotate({})

    @property
    def text(self) -> str:
        """What the reader has put there, and not what a price file has."""
        return "" if self.is_filled else self.control.value

    def _typed(self, _: Any) -> None:
        self.show(self.control.value)
        self._changed(self)

    def put(self, text: str) -> None:
        self.show(text)
        self._changed(self)

    def show(self, text: str, *, is_filled: bool = False) -> None:
        self.control.unobserve(self._typed, "value")
        self.control.value, self.is_filled = text, is_filled
        (self.control.add_class if is_filled else self.control.remove_class)("desk-filled")
        self.control.observe(self._typed, "value")

    def annotate(self, reply: dict[str, Any]) -> bool:
        """Returns whether there is anything that the reader must see."""
        name = self.field["name"]
        problem, doubt, reading = (
            reply.get(key, {}).get(name, "") for key in ("problems", "doubts", "readings")
        )
        remark = said(problem, "desk-problem") or said(doubt, "desk-doubt")
        self.note.value = f"{remark}<small>{escape(reading or self.field['hint'])}</small>"
        offers = reply.get("offers", {}).get(name, ())
        self.offers.children = [button(text, partial(self.put, text)) for text in offers]
        self.box.layout.display = "none" if self.field["on_demand"] and not (problem or self.text) else None
        return bool(remark)


class Picker:
    """A file that is chosen, or pasted into `entry`."""

    def __init__(self, field: dict[str, Any], changed: Callable[[], None]) -> None:
        self.file: bytes | None = None
        self._changed = changed
        self.entry = Entry(field, "", lambda entry: self.hold(None, pasted=entry.text))
        kind, self._name = files()[field["name"]], widgets.HTML()
        self.upload = widgets.FileUpload(description=kind["choose"], layout=dict(width="auto"))
        self.upload.observe(self._uploaded, "value")
        sample = button("Use a made-up sample", lambda: self.hold(None, pasted=kind["sample"]))
        tools = row(
            self.upload, sample, button("Remove", lambda: self.hold(None)), self._name, align="center"
        )
        note = widgets.HTML(f"<small>{kind['note']} It goes no further than this notebook's kernel.</small>")
        self.box = widgets.VBox([tools, note, self.entry.box], layout=dict(width="100%"))

    @property
    def is_given(self) -> bool:
        return self.file is not None or bool(self.entry.text.strip())

    def _uploaded(self, _: Any) -> None:
        if chosen := self.upload.value:
            # A notebook that is saved with its widgets would otherwise hold the file.
            self.upload.value = ()
            self.hold(bytes(chosen[0].content), chosen[0].name)

    def hold(self, file: bytes | None, name: str = "", pasted: str = "") -> None:
        self.file, self._name.value = file, f"<b>{escape(name)}</b>"
        self.entry.show(pasted)
        self._changed()


class Trades:
    def __init__(self, valuation_date: Callable[[], str]) -> None:
        self._valuation_date = valuation_date
        self._next: asyncio.TimerHandle | None = None
        self.picker = Picker(TRADES.describe(), self._start)
        self.button = button(
            "Price the trades", lambda: self._stop("Stopped. ") if self._next else self._step()
        )
        self.progress = widgets.FloatProgress(max=1, layout=dict(visibility="hidden"))
        self.save, self.message = widgets.HTML(), widgets.HTML()
        self.table = widgets.HTML(layout=dict(max_height="30em", overflow="auto"))
        tools = row(self.button, self.save, self.progress, align="center")
        self.box = widgets.VBox(
            [widgets.HTML("<h3>Many trades at once</h3>"), self.picker.box, tools, self.message, self.table]
        )

    def _start(self) -> None:
        self._stop()
        self.save.value = self.message.value = self.table.value = ""
        self.picker.entry.annotate({})
        if self.picker.is_given:
            self._step()

    def _stop(self, remark: str = "") -> None:
        if self._next:
            self._next.cancel()
        self._next, self.button.description = None, "Price the trades"
        self.progress.layout.visibility, self.message.value = "hidden", remark + self.message.value

    def _step(self) -> None:
        entries = dict(trades=self.picker.entry.text, valuation_date=self._valuation_date())
        reply = answer("trades", "", entries, self.picker.file)
        self.picker.entry.annotate(reply)
        self.table.value, self.message.value = reply.get("table", ""), escape(reply.get("trades", ""))
        done, count = reply.get("progress", (0, 0))
        if count:
            csv = base64.b64encode(reply["csv"].encode()).decode()
            self.save.value = (
                f'<a download="prices.csv" href="data:text/csv;base64,{csv}">Download the table</a>'
            )
        if not reply.get("more"):
            return self._stop()
        self.progress.value, self.progress.layout.visibility = done / count, None
        self.button.description = "Stop"
        # Between steps the kernel is free to hear Stop.
        self._next = asyncio.get_running_loop().call_later(0.05, self._step)
