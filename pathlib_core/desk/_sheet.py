"""A filled form, read: each entry's value, how it was read, and what is wrong or doubtful in it."""

import re
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date, timedelta
from typing import Any, TypeVar

from .._inputs.errors import InputError, InputWarning
from .._inputs.rules import Choice, Count, Real, Series
from .._inputs.schedule import Schedule
from ._form import Field, Form, Text
from ._ticket import Ticket
from ._typed import counted, day, in_years, items, number, numbers, prices, readings, span, spelled

_T = TypeVar("_T")
# The warnings that ask whether another unit was meant.
_UNIT_SLIP = re.compile(r"is in years\. If you meant days|% a year\. For ")
_YES_NO = {True: "yes", False: "no"}


def _field_of(complaint: InputError | InputWarning) -> str:
    """`closes` has its own names for a price file and its dates."""
    return dict(source="pasted", fixings="pasted").get(complaint.argument, complaint.argument)


class Unreadable(Exception):
    """The sheet's `problems` say why."""


class Sheet:
    """Messages are kept by field. The empty name is for one that belongs to no field."""

    def __init__(self, form: Form, entries: Mapping[str, str]) -> None:
        self.form, self.entries = form, entries
        self.problems: dict[str, str] = {}
        self.doubts: dict[str, str] = {}
        self.readings: dict[str, str] = {}
        # Texts that would settle a problem.
        self.offers: dict[str, list[str]] = {}
        # What a link must add to the entries, to mean the same on another day.
        self.pinned: dict[str, str] = {}
        # The price that a level of "100%" stands for. Only a price file has one.
        self.initial: float | None = None
        self.today = self.calendar_day("valuation_date") or date.today()

    def text(self, name: str) -> str:
        return self.entries.get(name, "").strip()

    def attempt(self, work: Callable[[], _T], *, blames_terms: bool = True) -> _T | None:
        """What `work` returns, or None if it is refused. Its refusal and its warnings are kept."""
        with warnings.catch_warnings(record=True, action="always", category=InputWarning) as caught:
            try:
                return work()
            except Unreadable:
                return None
            except (ValueError, ArithmeticError) as error:
                name = _field_of(error) if isinstance(error, InputError) else ""
                self.offers[name] = [_YES_NO.get(choice, choice) for choice in getattr(error, "choices", ())]
                is_field = name in self.form.extras or (blames_terms and name in self.form.fields)
                self.problems[name if is_field else ""] = str(error)
                return None
            finally:
                for doubt in (w.message for w in caught or () if isinstance(w.message, InputWarning)):
                    has_unit = re.search(r"[%a-df-z]|^\d+([-/.])\d+\1", self.text(doubt.argument), re.I)
                    if not (has_unit and _UNIT_SLIP.search(str(doubt))):
                        self.doubts.setdefault(_field_of(doubt), str(doubt))

    @contextmanager
    def blaming(self, name: str) -> Iterator[None]:
        """Keeps a refusal as this field's problem, and goes on."""
        try:
            yield
        except ValueError as error:
            self.problems[name] = str(error) if isinstance(error, InputError) else f"{name} {error}"

    def require_no_problem(self) -> None:
        if self.problems:
            raise Unreadable

    def ticket(self) -> Ticket:
        if self.text("start_date") and "start_date" in self.form.extras:
            self.problems["start_date"] = "start_date needs a price file, to tell what has happened since"
        return Ticket(self.form, self.values(self.form.fields))

    def values(self, fields: Mapping[str, Field]) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, field in fields.items():
            with self.blaming(name):
                values[name] = self._value(field, values)
        self.require_no_problem()
        return values

    def extra(self, name: str) -> Any:
        return self.values({name: self.form.extras[name]})[name]

    def calendar_day(self, name: str) -> date | None:
        with self.blaming(name):
            if name in self.form.extras and self.text(name):
                self.readings[name] = f"{(when := _day(self.text(name))):%A} {spelled(when)}"
                return when
        return None

    def holidays(self) -> list[date]:
        with self.blaming("holidays"):
            if days := sorted({_day(item) for item in items(self.text("holidays"))}):
                self.readings["holidays"] = listed(days)
            return days
        raise Unreadable

    def _value(self, field: Field, earlier: Mapping[str, Any]) -> Any:
        """The value that a field's text stands for, as one would write it in Python. Blank takes the default."""
        name, rule, text = field.name, field.rule, self.text(field.name)
        if not text:
            if field.required:
                raise ValueError("must be given")
            return field.default
        if isinstance(rule, Choice | Text):
            return rule.read(name, text)
        value: Any
        if isinstance(rule, Series):
            value = self._series(name, text, earlier.get("spot") if rule.each.unit == "money" else None)
        elif isinstance(rule, Schedule):
            value = self._schedule(name, text, earlier.get("maturity", 0))
        else:
            value = self._time(name, text) if field.unit == "years" else self._number(field, text)
            value = int(value) if value.is_integer() and abs(value) < 1e15 else value
        rule.read(name, value)
        return value

    def _number(self, field: Field, text: str) -> float:
        if field.unit == "money" and text.endswith("%") and self.initial:
            value = float(f"{number(text, percent=True) * self.initial:.12g}")
            self.readings[field.name] = f"{text} of the close at the start = {value:.7g}"
            return value
        is_share = isinstance(field.rule, Real) and field.unit in ("", "per year")
        value = number(text, percent=is_share, whole=isinstance(field.rule, Count))
        if field.unit == "per year":
            compounded = "" if field.name.endswith("volatility") else ", continuously compounded"
            self.readings[field.name] = f"{100 * value:.10g}% a year{compounded}"
        elif text != f"{value:.12g}":
            self.readings[field.name] = f"read as {value:.12g}"
        return value

    def _time(self, name: str, text: str) -> float:
        if (when := day(text)) is None:
            years, self.readings[name] = span(text)
            if re.fullmatch(r"(0?[1-9]|1[0-2])/(2[5-9]|[34]\d)", text):
                self.doubts[name] = (
                    f"{text} is read as a fraction, {in_years(years)}. For a month, write a whole date"
                )
            return years
        is_past = name in ("elapsed", "stay")
        if not is_past and name != "maturity":
            raise ValueError(f"must be a length of time, such as 20 days; got the date {spelled(when)}")
        days = self._days_to(when, -1 if is_past else 1)
        ends = " to ".join(map(spelled, sorted([self.today, when])))
        self.readings[name] = f"{ends}: {days} days ÷ 365 = {in_years(days / 365)}"
        return days / 365

    def _days_to(self, when: date, direction: int = 1) -> int:
        self.pinned["valuation_date"] = self.today.isoformat()
        if (days := direction * (when - self.today).days) < 0:
            side = "before" if direction > 0 else "after"
            raise ValueError(
                f"cannot be {side} the valuation date, {spelled(self.today)}; got {spelled(when)}"
            )
        return days

    def _schedule(self, name: str, text: str, maturity: float) -> int | list[float]:
        if text.lower() == "daily":
            holidays = set(self.holidays())
            ahead = (self.today + timedelta(n + 1) for n in range(int(maturity * 365 + 1e-9)))
            days = [when for when in ahead if when.weekday() < 5 and when not in holidays]
        elif (count := _count(text)) is not None:
            self.readings[name] = f"{count:,} still to come, evenly spaced"
            return count
        elif any(readings(item) is not None for item in items(text)):
            days = [_day(item) for item in items(text)]
            if (first := min(days)) <= self.today:
                raise ValueError(
                    f"must be after {spelled(self.today)}, unless a price file is given; got {spelled(first)}"
                )
        else:
            has_units = re.search(r"[a-df-z]", text, re.I)
            times = [span(item)[0] for item in items(text)] if has_units else numbers(text)
            self.readings[name] = f"{len(times)} to come, the last in {in_years(max(times, default=0))}"
            return times
        self.readings[name] = listed(days)
        return [self._days_to(when) / 365 for when in days]

    def _series(self, name: str, text: str, spot: float | None) -> list[float]:
        if values := prices(text) if spot else numbers(text):
            low, high = min(values), max(values)
            self.readings[name] = f"{counted(len(values), 'number')}, from {low:g} to {high:g}"
            if spot and not spot / 3 < low <= high < 3 * spot:
                self.doubts[name] = f"{name} reads as {self.readings[name]}, which is far from the spot"
        return values


def _count(text: str) -> int | None:
    """The whole number that it is, if it is one."""
    try:
        value = number(text, whole=True)
    except ValueError as error:
        if "ambiguous" in str(error):
            raise
        return None
    return int(value) if value.is_integer() else None


def _day(text: str) -> date:
    if (when := day(text)) is None:
        raise ValueError(f"must be a date, such as 2027-06-30 or 30 Jun 2027; got {text[:40]!r}")
    return when


def listed(days: list[date]) -> str:
    if len(days) < 2:
        return "".join(map(spelled, days)) or "no dates"
    return f"{len(days):,} dates, {spelled(days[0])} to {spelled(days[-1])}"
