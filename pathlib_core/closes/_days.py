"""Calendar days, from a column of a file or from an argument. One order of day and month serves a column."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._inputs.errors import InputError, must
from ._report import Cells, ChoiceError
from ._spelling import COMPACT, DAY_MONTH, MONTH_DAY, SERIAL, UNIX, YEAR_FIRST, Spelling, spelling_of
from ._words import LANGUAGES

Days = NDArray[np.datetime64]

DAY = "datetime64[D]"
_YEARS = (1700, 2300)
_SERIAL_ZERO = np.datetime64("1899-12-30")
_NOT_A_DAY = np.datetime64("NaT", "D")
# Where the year, the month and the day are among the parts.
_YMD, _DMY, _MDY = (0, 1, 2), (2, 1, 0), (2, 0, 1)


@dataclass(frozen=True)
class Calendar:
    """What the caller has said about the dates."""

    day_first: bool | None = None
    date_format: str | None = None
    utc_offset: float | None = None

    def spelling(self, text: str) -> Spelling | None:
        if self.date_format is None:
            return spelling_of(text)
        try:
            day = datetime.strptime(text, self.date_format)
        except ValueError:
            return None
        return Spelling(YEAR_FIRST, (str(day.year), str(day.month), str(day.day)))

    def days(self, cells: Cells, spellings: Sequence[Spelling], notes: list[str]) -> Days:
        days, styles = np.empty(len(spellings), DAY), dict[str, list[int]]()
        for index, spelling in enumerate(spellings):
            styles.setdefault(spelling.form, []).append(index)
        for form, rows in styles.items():
            some = Cells([cells.lines[row] for row in rows], [cells.texts[row] for row in rows])
            days[rows] = self._of_one_style(form, some, [spellings[row].parts for row in rows], notes)
        # A total or a slip among numbers may pass for a date of another kind.
        if len(styles) > 1 and (UNIX in styles or styles.keys() >= {COMPACT, SERIAL}):
            odd = min(styles.values(), key=len)[0]
            raise InputError("source", f"{cells.at(odd)} is not a date of the same kind as the others")
        steps = np.diff(days).astype(np.int64)
        if len(styles) > 1 and steps.min() < 0 < steps.max() and not styles.keys() <= {YEAR_FIRST, DAY_MONTH}:
            first, second = (cells.at(rows[0]) for rows in list(styles.values())[:2])
            cause = (
                "A spreadsheet may have swapped the day and month of some. Use the file as it was downloaded"
            )
            raise InputError(
                "source", f"the dates are out of order, and in two styles: {first}, {second}. {cause}"
            )
        return self._at_the_exchange(days, cells, spellings, notes)

    def _of_one_style(self, form: str, cells: Cells, parts: list[tuple[str, ...]], notes: list[str]) -> Days:
        if form == UNIX:
            return np.array([int(seconds) // 86400 for (seconds,) in parts], np.int64).astype(DAY)
        if form == SERIAL:
            return _serial_days(cells, parts, notes)
        months = _month_numbers(cells, {middle for _, middle, _ in parts if not middle.isdigit()})
        numbers = np.array([(int(a), months.get(b) or int(b), int(c)) for a, b, c in parts], np.int64)
        if form in (YEAR_FIRST, COMPACT, MONTH_DAY):
            return _required(_assembled(numbers, _DMY if form == MONTH_DAY else _YMD), cells)
        readings = {True: _assembled(numbers, _DMY)}
        if form != DAY_MONTH:
            readings[False] = _assembled(numbers, _MDY)
        if self.day_first is not None and form != DAY_MONTH:
            hint = f" with day_first={self.day_first}"
            return _required(readings[self.day_first], cells, "day_first", hint)
        if self.day_first is None and all(len(first) == len(last) == 2 for first, _, last in parts):
            _refuse_year_first(cells, _assembled(numbers, _YMD), list(readings.values()))
        return _required(readings[True], cells) if form == DAY_MONTH else _only_order(cells, readings, notes)

    def _at_the_exchange(
        self, days: Days, cells: Cells, spellings: Sequence[Spelling], notes: list[str]
    ) -> Days:
        """A stamp that was moved to another time zone may have left its trading day."""
        stamps = [(int(s.parts[0]) % 86400 / 3600, 0) if s.form == UNIX else s[2:] for s in spellings]
        clock, zone = np.array(stamps, float).T
        if self.utc_offset is not None:
            if np.isnan(zone).all():
                raise InputError("utc_offset", f"utc_offset needs dates with a time zone; got {cells.at(0)}")
            return days + np.nan_to_num((clock - zone + self.utc_offset) // 24).astype("timedelta64[D]")
        # A week that is a day early has late Sundays and no Friday. One that is late has early Saturdays.
        for hours, edge, absent in (
            (clock >= 11, "Sun", "Fri Sat"),
            ((clock > 0) & (clock < 11), "Sat", "Sun Mon"),
        ):
            stamped = hours & ~np.isnan(zone)
            moved = np.flatnonzero(stamped & _falls_on(days, edge))
            if moved.size and not (stamped & _falls_on(days, absent)).any():
                doubt = f"{cells.at(moved[0])} is at a weekend, and may be another day at the exchange"
                advice = "Give utc_offset, the hours that the exchange is ahead of UTC in summer"
                raise InputError("utc_offset", f"{doubt}. {advice}")
        if (zone == 0).any():
            notes.append("The dates are those of UTC.")
        return days


def _falls_on(days: Days, weekdays: str) -> NDArray[np.bool_]:
    return np.is_busday(days, weekmask=weekdays)


def _assembled(numbers: NDArray[np.int64], order: tuple[int, int, int]) -> Days:
    """NaT where there is no such day. A year of two digits is the latest that is not after next year."""
    year, month, day = numbers.T[list(order)]
    latest = date.today().year + 1
    year = np.where(year < 100, latest - (latest - year) % 100, year)
    months = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    days = months.astype(DAY) + (day - 1).astype("timedelta64[D]")
    real = (month >= 1) & (month <= 12) & (days.astype(months.dtype) == months)
    return np.where(real & (year >= _YEARS[0]) & (year <= _YEARS[1]), days, _NOT_A_DAY)


def _required(days: Days, cells: Cells, argument: str = "source", hint: str = "") -> Days:
    if (wrong := np.flatnonzero(np.isnat(days))).size:
        raise InputError(argument, f"{cells.at(wrong[0])} is not a date of the calendar{hint}")
    return days


def _only_order(cells: Cells, readings: dict[bool, Days], notes: list[str]) -> Days:
    wrong = {day_first: np.isnat(days) for day_first, days in readings.items()}
    _required(np.where(wrong[True], readings[False], readings[True]), cells)
    if wrong[True].any() and wrong[False].any():
        day, month = (cells.at(int(wrong[order].argmax())) for order in (False, True))
        message = f"source has the day first in {day}, and the month first in {month}, so no day_first fits"
        raise InputError("source", message)
    for day_first in readings:
        if wrong[not day_first].any():
            witness = cells.at(int(wrong[not day_first].argmax()))
            notes.append(f"The {'day' if day_first else 'month'} comes first, as {witness} shows.")
            return readings[day_first]
    if (differ := np.flatnonzero(readings[True] != readings[False])).size:
        one, other = (readings[order][differ[0]] for order in (True, False))
        doubt = f"{cells.at(differ[0])} is {one} with day_first=True, and {other} with day_first=False"
        raise ChoiceError("day_first", f"{doubt}. No date in the file tells which", (True, False))
    return readings[True]


def _refuse_year_first(cells: Cells, year_first: Days, others: list[Days]) -> None:
    """Read with the year last, 24/02/05 and 24/02/06 are a year apart."""
    if np.isnat(year_first).any():
        return
    spans = [np.ptp(days) for days in others if not np.isnat(days).any()]
    if not spans or np.ptp(year_first) < min(spans):
        text = cells.texts[0]
        mark = next((sign for sign in text if not sign.isalnum()), "")
        pattern = mark.join(["%y", "%b" if any(map(str.isalpha, text)) else "%m", "%d"])
        advice = f"If so, give date_format={pattern!r}. If the year is last, give day_first"
        message = f"{cells.at(0)} may have the year first, and be {year_first[0]}. {advice}"
        raise ChoiceError("date_format", message, [pattern])


def _month_numbers(cells: Cells, words: set[str]) -> dict[str, int]:
    """By the languages that have all of `words`, or failing that by any."""
    languages = [months for months in LANGUAGES.values() if words <= months.keys()] or list(
        LANGUAGES.values()
    )
    meanings = {word: {months[word] for months in languages if word in months} for word in sorted(words)}
    for word, numbers in meanings.items():
        if len(numbers) > 1:
            doubt = f"{word!r}, in dates such as {cells.at(0)}, is month {min(numbers)} or {max(numbers)}"
            raise InputError("source", f"{doubt}, according to the language. Save the dates in figures")
    return {word: min(numbers) for word, numbers in meanings.items()}


def _serial_days(cells: Cells, parts: list[tuple[str, ...]], notes: list[str]) -> Days:
    days = _SERIAL_ZERO + np.array([int(count) for (count,) in parts], "timedelta64[D]")
    if (
        _falls_on(days, "Sat").sum() > 1
        and _falls_on(days, "Tue").any()
        and not _falls_on(days, "Sun Mon").any()
    ):
        doubt = (
            f"serial dates such as {cells.at(0)} run from Tuesday to Saturday, so they may count from 1904"
        )
        raise InputError("source", f"{doubt}. Format the column as dates, and save it again")
    notes.append(f"The dates are a spreadsheet's serial numbers: {cells.at(0)} is {days[0]}.")
    return days


def as_day(name: str, value: Any) -> np.datetime64:
    """An argument that is one date: an object of Python, numpy or pandas, or text with one reading."""
    day: Any = _NOT_A_DAY
    if isinstance(value, np.datetime64) and np.datetime_data(value.dtype)[0] not in "YMW":
        day = value.astype(DAY)
    elif isinstance(value, date) and value == value:
        day = np.datetime64(date(value.year, value.month, value.day))
    elif isinstance(value, str) and (spelling := spelling_of(value.strip())):
        sure = spelling.form not in (SERIAL, UNIX) and any(
            len(p) == 4 and p.isdigit() for p in spelling.parts
        )
        try:
            day = Calendar()._of_one_style(spelling.form, Cells([1], [value]), [spelling.parts], [])[0]
        except InputError:
            sure = False
        day = day if sure else _NOT_A_DAY
    if np.isnat(day):
        allowed = "a date that can be read in one way only, such as '2024-03-08' or '8 March 2024'"
        raise must(name, f"be {allowed}", value)
    return day


def as_days(name: str, values: Any) -> Days:
    """An argument that is a list of dates, or one."""
    if (
        isinstance(values, np.ndarray)
        and values.dtype == DAY
        and values.ndim == 1
        and not np.isnat(values).any()
    ):
        return values.copy()
    many = np.iterable(values) and not isinstance(values, str)
    return np.array([as_day(name, value) for value in (values if many else [values])], DAY)
