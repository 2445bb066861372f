"""A trade under way, from a file of closes: its clock, and its ticket on any day of its life."""

import textwrap
import time
import warnings
from datetime import date, timedelta
from functools import lru_cache
from typing import Any

import numpy as np

from .. import closes
from .._engine.contract import within_the_package
from .._inputs.errors import InputError, must
from .._inputs.rules import Choice
from .._inputs.schedule import window_slack
from .._numerics.instants import TIE
from ..figures import Panel
from ._curve import figure
from ._form import SETTLERS, as_text, forms
from ._sheet import Sheet, listed
from ._ticket import Ticket
from ._typed import day, in_years, items, number, spelled

_STEP_SECONDS = 1
_MOST_DAYS = 400


@lru_cache(1)
def _parsed(data: bytes, **options: Any) -> tuple[closes.Closes, list[Any]]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        return closes.read(data, **options), [doubt.message for doubt in caught or ()]


@lru_cache(1)
def _replayed(*trade: Any) -> dict[int, float | str]:
    """The latest trade's price or refusal on each day so far, so that a request goes on from the one before."""
    return {}


def _read(sheet: Sheet, data: bytes) -> closes.Closes:
    options: dict[str, Any] = {name: text for name in ("column", *SETTLERS) if (text := sheet.text(name))}
    if "day_first" in options:
        word = options["day_first"].lower()
        options["day_first"] = (
            Choice("", ("yes", "no")).read("day_first", {"true": "yes", "false": "no"}.get(word, word))
            == "yes"
        )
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
            {k: field for k, field in fields.items() if k not in {*self.blank, "dates"}}
        )
        if "volatility" in self.blank:
            self._realise_volatility(file)
        self.expiry = int(self.days[-1]) + round(self.values["maturity"] * 365)
        left = self.expiry - int(self.days[-1])
        ends = f"{spelled(sheet.today)} to {spelled(self.start + timedelta(self.expiry))}"
        sheet.readings["maturity"] = f"{ends}: {left} days ÷ 365 = {in_years(left / 365)}"
        self.fixings = self._fixings(file)
        self.watched = np.isin(self.days, self.days[1:] if self.fixings is None else self.fixings)
        self._run_clock()
        self._fill()

    def _spelled(self, index: Any) -> str:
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
            self.days[1:]
            if chosen is None
            else [(when - self.start).days for when in chosen if when <= sheet.today]
        )
        ahead = np.rint(np.multiply(terms["dates"], 365)).astype(int)
        sheet.readings["dates"] = (
            f"{len(past)} past; to come, {listed([sheet.today + timedelta(n) for n in ahead.tolist()])}"
        )
        return np.r_[np.sort(past), self.days[-1] + ahead].astype(int)

    def _run_clock(self) -> None:
        """Marks the closes that are beyond a level, and finds the clock on each day and when it first rang."""
        v, knock = self.values, self.values.get("knock") or ""
        below, above = (v.get("window", v.get(name, 0)) for name in ("window_below", "window_above"))
        lower = v.get("lower", v.get("barrier")) if knock[:2] != "up" and below is not None else None
        upper = v.get("upper", v.get("barrier")) if knock[:4] != "down" and above is not None else None
        # Watched throughout, the start counts too, and a price that is only on a level has begun no stay.
        self.counted = self.watched | (self.fixings is None)
        under = np.less if self.fixings is None and below else np.less_equal
        over = np.greater if self.fixings is None and above else np.greater_equal
        self.sides = self.counted * np.where(
            under(self.prices, lower or 0), -1, over(self.prices, upper or np.inf)
        )
        self.clock = np.zeros(self.days.size)
        if "count" in v:
            total, back = np.cumsum(self.sides[self.counted] != 0), v["among"] or self.days.size
            self.clock[self.counted] = total - np.r_[np.zeros(min(back, total.size)), total[:-back]]
            self.limits, needed = {"closes needed": v["count"]}, v["count"]
        else:
            self.clock[self.counted] = self._stays(resets="cumulative" not in self.form.name)
            self.limits = {
                name.replace("_", " "): 365 * x for name, x in v.items() if name[:6] == "window" and x
            }
            windows = [window or 0 for window in (below, above)]
            if self.fixings is not None:
                windows = [window - window_slack(window, self.fixings / 365) for window in windows]
            needed = 365 * np.where(self.sides < 0, windows[0], windows[1])
        self.clock = self.clock[np.maximum.accumulate(np.arange(self.days.size) * self.counted)]
        rings = np.flatnonzero((self.sides != 0) & (self.clock >= needed * (1 - TIE)))
        self.rung = int(rings[0]) if rings.size else None

    def _stays(self, resets: bool) -> list[int]:
        """A close beyond a level counts for the days since the close before it, as it does in the pricers."""
        readings, clock, before = [], 0, 0
        for side, gap in zip(
            self.sides[self.counted], np.diff(self.days[self.counted], prepend=0), strict=True
        ):
            clock = clock * (side == before or not resets) + gap * abs(side)
            readings.append(clock)
            before = side
        return readings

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
            stay=float(self.clock[index]) / 365,
        )
        known["elapsed"] = now / 365 if {"average", "history"} & fields.keys() else known["stay"]
        known["average"] = float(past.mean()) if past.size else None
        if self.fixings is not None and "average" in fields:
            # Every fixing weighs alike, past or to come.
            known["elapsed"] = left * past.size / max(len(known["dates"]), 1)
        return {name: value for name, value in known.items() if name in fields}

    def _fill(self) -> None:
        known, sheet = self._known(self.days.size - 1), self.sheet
        if (
            self.limits
            and "count" not in self.values
            and self.rung is None
            and self.days[-1]
            and not self.counted[-1]
        ):
            remedy = "Set the valuation date to one, or count closes with the trigger on closes"
            raise must("dates", f"include {spelled(sheet.today)}, for the clock to be read then. {remedy}")
        for name in self.blank & known.keys():
            value = known[name]
            in_days = name in ("elapsed", "stay") and round(365 * value) / 365 == value
            self.filled[name] = f"{round(365 * value)} days" if in_days else as_text(value)
            sheet.readings[name] = (
                f"{len(value):,} closes from the file" if isinstance(value, list) else "from the file"
            )
        if "spot" in self.blank:
            sheet.readings["spot"] = f"the close of {spelled(sheet.today)}"
        elif not 0.8 < self.values["spot"] / known["spot"] < 1.25:
            sheet.doubts["spot"] = f"spot is far from the last close, {known['spot']:g}. Clear it to use that"

    def ticket(self, index: int | None = None) -> Ticket | None:
        """For one day, or else for today with whatever was typed over the file's terms. None has knocked out."""
        known = self._known(on := self.days.size - 1 if index is None else index)
        typed = {k: v for k, v in self.values.items() if k != "maturity"} if index is None else {}
        values, form = self.values | known | typed, self.form
        if self.rung is not None and self.rung <= on:
            if values["knock"].endswith("out"):
                return None
            form = forms()["asian.price" if "average" in values else "vanilla.price"]
            values.pop("dates", None)
        return Ticket(form, {name: values.get(name, field.default) for name, field in form.fields.items()})

    def status(self) -> str:
        said = f"At the close of {spelled(self.sheet.today)}."
        if self.rung is not None:
            if self.values["knock"].endswith("out"):
                paid = " Its rebate was paid then." * bool(self.values.get("rebate"))
                return f"Knocked out on {self._spelled(self.rung)}.{paid}"
            said += f" It knocked in on {self._spelled(self.rung)}, and is now a plain option."
        elif "count" in self.values:
            said += f" Marked closes that count: {self.clock[-1]:g} of the {self.values['count']} needed."
        elif self.limits:
            said += f" The clock reads {self.clock[-1]:g} calendar day{'s' * int(self.clock[-1] != 1)}."
        return said

    def _panel(self, y: str, **options: Any) -> Panel:
        return Panel(
            x=f"days since {spelled(self.start)}", y=y, xlim=(0, max(int(self.days[-1]), 1)), **options
        )

    def _mark_knock(self, panel: Panel, label: str = "") -> Panel:
        return panel if self.rung is None else panel.vline(self.days[self.rung], label, color="red")

    def history(self) -> dict[str, Any]:
        top = self._panel("close", height=1.3).line(self.days, self.prices, "closes", thin=True)
        for name, color in dict(strike="grey", barrier="orange", lower="orange", upper="purple").items():
            if level := self.values.get(name):
                top.hline(level, self.form.fields[name].label.lower(), color=color)
        if "knock" in self.values:
            top.points(self.days[self.sides != 0], self.prices[self.sides != 0], "marked closes", color="red")
        elif self.fixings is not None and not self.watched[1:].all():
            top.points(self.days[self.watched], self.prices[self.watched], "fixings", color="green")
        panels = [self._mark_knock(top, f"knocked {self.values.get('knock', '').split('-')[-1]}")]
        if self.limits:
            end = None if self.rung is None else self.rung + 1
            clock = self._panel("closes" if "count" in self.values else "days", height=0.7)
            clock.line(self.days[:end], self.clock[:end], "clock", color="red")
            for (name, limit), color in zip(self.limits.items(), ("grey", "purple"), strict=False):
                clock.hline(limit, name, color=color)
            panels.append(self._mark_knock(clock))
        title = f"Closes from {spelled(self.start)} to {spelled(self.sheet.today)}"
        is_estimate = self.fixings is None and self.form.name != "vanilla.price"
        caveat = "The contract watches continuously, but its past is judged from closes alone."
        return {"figure": figure("history", title, panels), "history": caveat * is_estimate}

    def life(self) -> dict[str, Any]:
        """Prices the trade on its first and last days and at its knock, then on ever more of the days between."""
        days = np.flatnonzero(self.counted | (self.days == 0) | (not self.limits or "count" in self.values))
        knock = [] if self.rung is None else days[days <= self.rung][-2:].tolist()
        halving = sorted(range(days.size), key=lambda place: -(place & -place))
        order = list(dict.fromkeys([0, int(days[-1]), *knock, *days[halving].tolist()]))[:_MOST_DAYS]
        typed = (self.sheet.text(name) for name in self.form.fields | self.form.extras)
        found, deadline = _replayed(self.form.name, self.data, *typed), time.perf_counter() + _STEP_SECONDS
        for index in order[len(found) :]:
            try:
                with within_the_package():
                    found[index] = ticket.price() if (ticket := self.ticket(index)) else 0.0
            except ValueError as refusal:
                found[index] = f" On {self._spelled(index)} it has no price: {refusal}"
            if len(found) > 1 and time.perf_counter() > deadline:
                break
        done = sorted(found)
        worth = [np.nan if isinstance(value, str) else value for value in map(found.__getitem__, done)]
        panel = self._panel("value").line(self.days[done], worth, "value")
        if len(done) < min(len(order), 40):
            panel.points(self.days[done], worth, color="blue")
        said = f"Priced on {len(done)} of {self.days.size:,} days, from the closes known by then"
        said += ", at today's volatility and rates."
        return {
            "figure": figure("life", "Value on each day", [self._mark_knock(panel)]),
            "life": said + next((value for value in found.values() if isinstance(value, str)), ""),
            "more": len(done) < len(order),
        }
