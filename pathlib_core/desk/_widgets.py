"""The desk in JupyterLab."""

import asyncio
import re
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from ..figures._widgets import Picture, display_live
from ._answers import answer
from ._catalogue import QUESTIONS, SECTIONS
from ._controls import STYLE, Entry, Picker, Trades, button, row
from ._form import FIRST, forms
from ._portfolio import said


class DeskWidgets:
    def __init__(self) -> None:
        self.forms = {name: form.describe() for name, form in forms().items()}
        options = [(f"{form['group']}: {form['title']}", name) for name, form in self.forms.items()]
        self.contract = widgets.Dropdown(
            options=options,
            value=FIRST,
            description="Contract",
            layout=dict(width="32em", max_width="100%", height="auto"),
        )
        self.contract.observe(lambda _: self._choose("from", "to"), "value")
        self.entries: dict[str, Entry] = {}
        # What the reader has typed, by name and unit. It outlives a change of contract.
        self._typed: dict[tuple[str, str], str] = {}
        pasted = next(field for field in self.forms[FIRST]["fields"] if field["name"] == "pasted")
        self.picker = Picker(pasted, self._follow_file)
        self.trades = Trades(lambda: self.entries["valuation_date"].text)
        self.pays = widgets.HTML()
        self._replay: asyncio.TimerHandle | None = None
        self.rows = {name: row() for name in (*SECTIONS, *QUESTIONS)}
        self.results = {name: widgets.HTML() for name in ("price", *QUESTIONS)}
        self.shown = {name: row() for name in self.results}
        self.sections = {name: self._section(name) for name in self.rows}
        parts = [self.sections[name] for name in SECTIONS] + [self.results["price"]]
        parts += [self.sections[name] for name in QUESTIONS]
        self.box = widgets.VBox([widgets.HTML(STYLE), self.contract, self.pays, *parts, self.trades.box])
        self.box.add_class("desk")
        self._choose()

    def _section(self, name: str) -> Any:
        if name in QUESTIONS:
            title, verb = QUESTIONS[name]
            ask = [button(verb, partial(self._ask, name))] if verb else []
            head = widgets.HBox(
                [widgets.HTML(f"<h3>{title}</h3>"), *ask], layout=dict(align_items="center", grid_gap="1em")
            )
            return widgets.VBox([head, self.rows[name], self.results[name], self.shown[name]])
        if name in ("terms", "market"):
            return widgets.VBox([widgets.HTML(f"<b>{SECTIONS[name]}</b>"), self.rows[name]])
        return widgets.Accordion([self.rows[name]], titles=[SECTIONS[name]])

    @property
    def _has_file(self) -> bool:
        return self.picker.is_given and self.forms[self.contract.value]["takes_file"]

    def _choose(self, *forgotten: str) -> None:
        self._typed = {key: text for key, text in self._typed.items() if key[0] not in forgotten}
        form = self.forms[self.contract.value]
        # The chapter is there to open only beside the book's other notebooks.
        link = f' <a href="{form["chapter"]}.ipynb" target="_blank">Read the chapter</a>'
        self.pays.value = escape(form["pays"]) + (link if Path(f"{form['chapter']}.ipynb").exists() else "")
        self.entries = {
            field["name"]: self.picker.entry
            if field["name"] == "pasted"
            else Entry(field, self._usual(field), self._edited)
            for field in form["fields"]
        }
        shown = dict(greeks=form["has_market"], history=self._has_file, life=self._has_file, python=True)
        for name, section in self.sections.items():
            own = [entry for entry in self.entries.values() if entry.field["section"] == name]
            self.rows[name].children = [self.picker.box if e is self.picker.entry else e.box for e in own]
            section.layout.display = None if shown.get(name, own) else "none"
        self._ask("price")

    def _usual(self, field: dict[str, Any]) -> str:
        example = field["with_file" if self._has_file else "example"]
        typed = self._typed.get((field["name"], field["unit"]), example)
        if not field["options"]:
            return typed if typed.strip() or field["blank"] else example
        fits = typed, re.sub("^(up|down)-", "", typed), re.sub(r"\w+$", typed, example)
        return next((text for text in fits if text in dict(field["options"])), example)

    def _follow_file(self) -> None:
        """A file that comes takes over the terms that it knows. One that goes takes the terms that need it."""
        self._choose(*filter(self._goes_with_the_file, self.entries))

    def _goes_with_the_file(self, name: str) -> bool:
        field, text = self.entries[name].field, self.entries[name].text
        if self._has_file:
            return field["from_file"] or (field["section"] == "file" and name != "start_date")
        return field["section"] == "file" or (field["unit"] == "currency" and "%" in text)

    def _edited(self, entry: Entry) -> None:
        field = entry.field
        self._typed[field["name"], field["unit"]] = entry.text
        if field["name"] == "curve":
            for end in "from", "to":
                self.entries[end].show("")
                self._typed.pop((end, ""), None)
        if field["section"] in QUESTIONS:
            self._ask("python")
        self._ask(field["section"] if field["section"] in QUESTIONS else "price")

    def _ask(self, question: str) -> None:
        if self._replay and question in ("price", "life"):
            self._replay.cancel()
        for name in self.results if question == "price" else [question]:
            self.results[name].value, self.shown[name].children = "Working…" if name == question else "", []
        self._answer(question)

    def _answer(self, question: str) -> None:
        texts = {name: entry.text for name, entry in self.entries.items()}
        try:
            reply = answer(question, self.contract.value, texts, self.picker.file)
        except (Exception, KeyboardInterrupt) as error:
            # A widget's callback has no cell to raise in.
            reply = {"problems": {"": f"{type(error).__name__}: {error}" if str(error) else "Stopped."}}
        elsewhere = dict(reply.get("problems", {}))
        for name, entry in self.entries.items():
            section = entry.field["section"]
            if section == question or (question == "price" and section in SECTIONS):
                elsewhere.pop(name, None)
                if question == "price" and not entry.text.strip():
                    entry.show(filled := reply.get("filled", {}).get(name, ""), is_filled=bool(filled))
                is_set = entry.control.value.strip() not in ("", entry.field["default"])
                must_show = entry.annotate(reply) or is_set
                if must_show and isinstance(self.sections[section], widgets.Accordion):
                    self.sections[section].selected_index = 0
        problem = ". ".join(elsewhere.values()) or "Mend the marked fields."
        self.results[question].value = (
            said(problem, "desk-problem") if "problems" in reply else _html(question, reply)
        )
        self.shown[question].children = [
            button(f"Use {text}", partial(self.entries[name].put, text))
            for name, text in reply.get("solutions", ())
        ]
        if "figure" in reply:
            picture = Picture()
            picture.show(reply["figure"]())
            self.shown[question].children = [picture.image]
        if reply.get("more"):
            self._replay = asyncio.get_running_loop().call_later(0.05, self._answer, question)
        if question == "price" and "python" in reply:
            self._ask("python")
        for unasked in reply.get("unasked", []):
            self._ask(unasked)


def _html(question: str, reply: dict[str, Any]) -> str:
    if question == "price":
        return f'<h2>Price: <output name="price">{reply["price"]}</output></h2>{said(reply["status"])}'
    if question == "greeks":
        return " &emsp; ".join(
            f"{name} <b>{text}</b> <small>{reply['scaled'].get(name, '')}</small>"
            for name, text in reply["greeks"].items()
        )
    return f"<pre>{escape(reply['python'])}</pre>" if question == "python" else said(reply.get(question, ""))


def display_desk() -> None:
    display_live(DeskWidgets().box, "The desk")
