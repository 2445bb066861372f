"""A trade under way, from a file of closes: its ticket on any day of its life."""

import textwrap
import warnings
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from .. import closes
from .._inputs.errors import InputError, must
from .._inputs.rules import Choice
from ._clock import run_clock
from ._form import SETTLERS, as_text, forms
from ._sheet import Sheet, listed
from ._ticket import Ticket
from ._typed import day, in_years, items, number, spelled


@lru_cache(1)
def _parsed(data: bytes, **options: Any) -> tuple[closes.Closes, list[Any]]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        return closes.read(data, **options), [doubt.message for doubt in caught or ()]


def _read(sheet: Sheet, data: bytes) -> closes.Closes:
    options: dict[str, Any] = {name: text for name in ("column", *SETTLERS) if (text := sheet.text(name))}
    if "day_first" in options:
        word = options["day_first"].lower()
        word = {"true": "yes", "false": "no"}.get(word, word)
        options["day_first"] = Choice("", ("yes", "no")).read("day_first", word) == "yes"
    if "utc_offset" in options:
        with sheet.blaming("utc_offset"):
            options["utc_offset"] = number(options["utc_offset"])
    sheet.require_no_problem()
    file, doubts = _parsed(data, **options)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=1)
    sheet.readings["pasted"] = " ".join(str(file).splitlines())
    if others := [name for name in file.columns if name != file.column]:
        sheet.readings["column"] = f"{file.column}. There is also {textwrap.shorten(', '.join(others), 80)}"
    return file


class Trade:
    """`days` counts from the start, which is the first. The last is today. `prices` has the close of each."""

    def __init__(self, sheet: Sheet, data: bytes) -> None:
        self.sheet, self.form, self.data = sheet, sheet.form, data
        self.filled: dict[str, str] = {}
        file = self._until_today(_read(sheet, data))
        self.start = self._start(file)
        first = np.searchsorted(file.dates, np.datetime64(self.start), "right") - 1
        self.days = np.maximum((file.dates[first:] - np.datetime64(self.start)).astype(int), 0)
        self.prices, sheet.initial = file.prices[first:], float(file.prices[first])
        # It warns of gaps in the file.
        file.fixings(self.start, sheet.today)

        fields = self.form.fields
        spare = {name for name, field in fields.items() if field.is_from_file or name == "volatility"}
        self.blank = {name for name in spare if not sheet.text(name)}
        self.values = sheet.values(
            {name: fields[name] for name in fields if name not in {*self.blank, "dates"}}
        )
        if "volatility" in self.blank:
            self._realise_volatility(file)
        self.expiry = int(self.days[-1]) + round(self.values["maturity"] * 365)
        left = self.expiry - int(self.days[-1])
        ends = f"{spelled(sheet.today)} to {spelled(self.start + timedelta(self.expiry))}"
        sheet.readings["maturity"] = f"{ends}: {left} days ÷ 365 = {in_years(left / 365)}"
        self.fixings = self._fixings(file)
        self.watched = np.isin(self.days, self.days[1:] if self.fixings is None else self.fixings)
        resets = "cumulative" not in self.form.name
        self.clock = run_clock(self.values, self.days, self.prices, self.fixings, resets)
        self.has_windows = bool(self.clock.limits) and "count" not in self.values
        self._fill()

    def date_of(self, index: int) -> str:
        return spelled(self.start + timedelta(int(self.days[index])))

    def _until_today(self, file: closes.Closes) -> closes.Closes:
        """Today is the last close, or the last one by the valuation date, and by expiry."""
        sheet, (first, last) = self.sheet, file.dates[[0, -1]].tolist()
        limits = dict(valuation_date=sheet.calendar_day("valuation_date"), maturity=None)
        with sheet.blaming("maturity"):
            limits["maturity"] = day(sheet.text("maturity"))
        for name, limit in limits.items():
            if limit and (limit < first or (limit > last and name == "valuation_date")):
                sheet.problems[name] = (
                    f"{name} is outside the file, which runs from {spelled(first)} to {spelled(last)}"
                )
        sheet.require_no_problem()
        file = file.until(min(limit or last for limit in limits.values()))
        sheet.today = file.dates[-1].item()
        sheet.readings["valuation_date"] = f"the close of {spelled(sheet.today)}"
        return file

    def _start(self, file: closes.Closes) -> date:
        first, start = file.dates[0].item(), self.sheet.calendar_day("start_date")
        self.sheet.require_no_problem()
        if start is None:
            self.filled["start_date"] = first.isoformat()
            self.sheet.readings["start_date"] = "the file's first day. Type the trade's own"
        elif not first <= start <= self.sheet.today:
            allowed = f"from {spelled(first)}, where the file begins, to {spelled(self.sheet.today)}"
            raise must("start_date", f"be {allowed}; got {spelled(start)}")
        return start or first

    def _realise_volatility(self, file: closes.Closes) -> None:
        recent = file.dates[file.dates >= file.today - np.timedelta64(365, "D")]
        if recent.size < 10:
            raise must("volatility", "be given: the file has too few closes to measure it")
        self.values["volatility"] = round(file.volatility(recent[0]), 4)
        self.filled["volatility"] = f"{100 * self.values['volatility']:.10g}%"
        self.sheet.readings["volatility"] = f"realised since {spelled(recent[0].item())}"

    def _fixings(self, file: closes.Closes) -> Any:
        """The days that the contract is watched on, past and to come, or None if it is watched throughout."""
        sheet, field = self.sheet, self.form.fields.get("dates")
        if not (field and (sheet.text("dates") or field.required)):
            return None
        holidays, chosen = sheet.holidays(), None
        with sheet.blaming("dates"):
            if sheet.text("dates").lower() != "daily":
                chosen = [when for item in items(sheet.text("dates")) if (when := day(item))]
                if not 0 < len(chosen) == len(items(sheet.text("dates"))):
                    raise ValueError(
                        "must be daily, or a list of calendar dates, to match them with the file's"
                    )
            try:
                terms = file.terms(self.start, self.start + timedelta(self.expiry), chosen, holidays)
            except InputError as error:
                raise InputError("dates", str(error)) from None
        sheet.require_no_problem()
        past = (
            [(when - self.start).days for when in chosen if when <= sheet.today] if chosen else self.days[1:]
        )
        ahead = np.rint(np.multiply(terms["dates"], 365)).astype(int)
        to_come = listed([sheet.today + timedelta(n) for n in ahead.tolist()])
        sheet.readings["dates"] = f"{len(past)} past; to come, {to_come}"
        return np.r_[np.sort(past), self.days[-1] + ahead].astype(int)

    def _known(self, index: int) -> dict[str, Any]:
        """The terms that the closes up to one day give."""
        now, prices = int(self.days[index]), self.prices[: index + 1]
        past, fields, left = prices[self.watched[: index + 1]], self.form.fields, (self.expiry - now) / 365
        seen = np.r_[prices[0], past]
        is_highest = (self.values["kind"] == "call") == ("strike" in fields)
        known: dict[str, Any] = dict(
            spot=float(prices[-1]),
            maturity=left,
            dates=None if self.fixings is None else ((self.fixings[self.fixings > now] - now) / 365).tolist(),
            past=past.tolist(),
            history=past.tolist() or None,
            extreme=float(seen.max() if is_highest else seen.min()),
            stay=float(self.clock.readings[index]) / 365,
        )
        known["elapsed"] = now / 365 if {"average", "history"} & fields.keys() else known["stay"]
        known["average"] = float(past.mean()) if past.size else None
        if self.fixings is not None and "average" in fields:
            # Every fixing weighs alike, past or to come.
            known["elapsed"] = left * past.size / max(len(known["dates"]), 1)
        return {name: value for name, value in known.items() if name in fields}

    def _fill(self) -> None:
        known, sheet = self._known(self.days.size - 1), self.sheet
        if self.has_windows and self.clock.rung is None and self.days[-1] and not self.clock.counted[-1]:
            remedy = "Set the valuation date to one, or count closes with the trigger on closes"
            raise must("dates", f"include {spelled(sheet.today)}, for the clock to be read then. {remedy}")
        for name in self.blank & known.keys():
            value = known[name]
            in_days = name in ("elapsed", "stay") and round(365 * value) / 365 == value
            self.filled[name] = f"{round(365 * value)} days" if in_days else as_text(value)
            closes_from = f"{len(value):,} closes from" if isinstance(value, list) else "from"
            sheet.readings[name] = f"{closes_from} the file"
        if "spot" in self.blank:
            sheet.readings["spot"] = f"the close of {spelled(sheet.today)}"
        elif not 0.8 < self.values["spot"] / known["spot"] < 1.25:
            sheet.doubts["spot"] = f"spot is far from the last close, {known['spot']:g}. Clear it to use that"

    def ticket(self, index: int | None = None) -> Ticket | None:
        """For one day, or else for today with whatever was typed over the file's terms. None has knocked out."""
        known = self._known(on := self.days.size - 1 if index is None else index)
        typed = {k: v for k, v in self.values.items() if k != "maturity"} if index is None else {}
        values, form = self.values | known | typed, self.form
        if self.clock.rung is not None and self.clock.rung <= on:
            if values["knock"].endswith("out"):
                return None
            form = forms()["asian.price" if "average" in values else "vanilla.price"]
            values.pop("dates", None)
        return Ticket(form, {name: values.get(name, field.default) for name, field in form.fields.items()})
