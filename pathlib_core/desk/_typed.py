"""Numbers, times and dates as people type them. Where a text has two readings, we ask and do not guess."""

import contextlib
import re
import reprlib
import unicodedata
from datetime import date
from decimal import Decimal

import numpy as np

from ..closes._days import Calendar
from ..closes._report import Cells
from ..closes._spelling import SERIAL, UNIX, spelling_of

_LONGEST = 100
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_GROUPED = r"[+-]?[1-9]\d{{0,2}}(?:{0}\d{{3}})+(?:{1}\d*)?"

# How each unit is written, its name, and how many make a year.
_UNITS = {
    r"(?:trading|business|working) ?days?|[tb]d": ("trading days", 252),
    r"(?:calendar )?days?|d": ("days", 365),
    r"weeks?|wks?|w": ("weeks", 365 / 7),
    r"months?|mths?|mos?|m": ("months", 12),
    r"years?|yrs?|y": ("years", 1),
}
_PART = re.compile(rf"([\d.,/]+) ?({'|'.join(_UNITS)})(?![a-z]) ?")


def number(text: str, *, percent: bool = False, whole: bool = False) -> float:
    """Reads 0.05, 0,05, 5 %, 1 000, 1,000.5 and 20/252. The ValueError has no subject: the caller adds one.

    A `whole` number has no decimals, so its "1,000" is a thousand.
    """
    clean = _clean(text)
    if share := re.fullmatch(r"(.*)(%|bps?)", clean):
        if not percent:
            raise ValueError(f"is not a rate or a share, so it takes no {share[2]} sign; got {clean!r}")
        return float(_decimal(share[1], whole) / (100 if share[2] == "%" else 10_000))
    top, slash, bottom = clean.partition("/")
    if not (slash and re.search(r"\d", top)):
        return float(_decimal(clean, whole))
    if not (divisor := _decimal(bottom, whole)):
        raise ValueError(f"divides by zero; got {clean!r}")
    return float(_decimal(top, whole) / divisor)


def _clean(text: str) -> str:
    clean = " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())
    if len(clean) > _LONGEST:
        raise ValueError(f"is too long for a number; got {reprlib.repr(text)}")
    return clean


def _decimal(text: str, whole: bool) -> Decimal:
    text = re.sub(r"^([+-]) ", r"\1", re.sub(r" ?([.,]) ?", r"\1", text.strip()))
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text) and not whole:
        raise ValueError(f"is ambiguous: write {text.replace(',', '')} or {text.replace(',', '.')}")
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text) and whole:
        raise ValueError(f"is ambiguous: write a whole number, such as {text.replace('.', '')}")
    plain = text
    # One dot alone is always a decimal point.
    if not _PLAIN.fullmatch(text):
        for group, point in (",", r"\."), (r"\.", ","), ("[ '’_]", "[.,]"):
            if re.fullmatch(_GROUPED.format(group, point), text):
                plain = re.sub(group, "", text)
                break
    if not _PLAIN.fullmatch(plain := plain.replace(",", ".")):
        raise ValueError(f"must be a number, such as 95 or 0.05; got {reprlib.repr(text)}")
    return Decimal(plain)


def numbers(text: str) -> list[float]:
    """A list. Line breaks, tabs and semicolons part it if there are any; otherwise commas or spaces do."""
    text = text.strip().removeprefix("[").removesuffix("]").strip().rstrip(",;")
    if re.search(r"[\n\t;]", text):
        items = [item for line in re.split(r"[\n\t;]", text) for item in re.split(r",\s+|,$", line.strip())]
    elif re.search(r",\s", text):
        items = re.split(r",\s+", text)
    elif " " in text:
        items = text.split()
    elif re.fullmatch(r"\d+,\d+", text):
        raise ValueError(f"is ambiguous: write {text.replace(',', '.')} or {text.replace(',', ', ')}")
    else:
        items = text.split(",")
    values = []
    for position, item in enumerate(filter(str.strip, items)):
        try:
            if re.search(r"\d \d", item):
                raise ValueError(
                    f"is ambiguous: part the numbers in one way, and leave no space in one; got {item!r}"
                )
            values.append(number(item))
        except ValueError as error:
            raise ValueError(f"at position {position} {error}") from None
    return values


def prices(text: str) -> list[float]:
    """A list of one asset's prices. A table, or numbers cut at their own commas, would read as other prices."""
    lines = [re.split(r"[\t;]+|,\s*|\s+", line.strip(" \t,;[]")) for line in text.strip().splitlines()]
    wide = [cells for cells in lines if len(cells) > 1]
    is_table = len(re.findall(r"^.*\w *[\t;]\s?\w", text, re.M)) > 1
    counts = [cells[0] for cells in wide[:3]] in (["0", "1", "2"], ["1", "2", "3"])
    if is_table or counts:
        raise ValueError(
            "has more than one column. Give the prices alone, or paste the table as a price file"
        )
    values = numbers(text)
    if min(values, default=0) > 0:
        moves = np.diff(np.log10(values))
        if moves.max(initial=0) > 1 and moves.min(initial=0) < -1:
            shown = ", ".join(f"{value:g}" for value in values[max(int(np.abs(moves).argmax()) - 1, 0) :][:4])
            raise ValueError(
                f"is ambiguous: it reads as {shown}. Give the prices alone, one to a line, with no commas in them"
            )
    return values


def span(text: str) -> tuple[float, str]:
    """Reads 0.5, 20/252, 20 days, 5 trading days, 6m and 1y6m: the years, and how they were counted."""
    clean = _clean(text).lower()
    if re.fullmatch(r"\d\d? ?/ ?(19|2[01])\d\d", clean):
        raise ValueError(
            f"is ambiguous: {clean} may be a month or a fraction. Write a whole date, as 2027-06-30"
        )
    if not (parts := _PART.findall(clean)) or _PART.sub("", clean):
        if re.search(r"[a-df-z]", clean):
            allowed = "a number of years, or a time such as 20 days, 5 trading days, 2w or 6m"
            raise ValueError(f"must be {allowed}; got {reprlib.repr(text)}")
        years = number(text)
        return years, f"{in_years(years)}: {years * 365:.5g} calendar days"
    years, counted = 0.0, []
    for amount, word in parts:
        name, in_a_year = next(unit for pattern, unit in _UNITS.items() if re.fullmatch(pattern, word))
        years += number(amount) / in_a_year
        divisor = {"years": "", "weeks": " × 7 ÷ 365"}.get(name, f" ÷ {in_a_year}")
        counted.append(f"{number(amount):g} {name[:-1] if number(amount) == 1 else name}{divisor}")
    return years, " = ".join(dict.fromkeys([" + ".join(counted), in_years(years)]))


def in_years(years: float) -> str:
    return f"{years:.6g} year{'' if years == 1 else 's'}"


def day(text: str) -> date | None:
    """The calendar date, or None if the text is not shaped like one."""
    found = readings(clean := _clean(text))
    if found is None:
        return None
    if len(days := sorted(set(found.values()))) > 1:
        raise ValueError(f"is ambiguous: write {' or '.join(map(spelled, days))}")
    if not days:
        raise ValueError(
            f"must be a date of the calendar, with its year in full, as 2027-06-30 is; got {clean!r}"
        )
    return days[0]


def readings(text: str) -> dict[bool, date] | None:
    """The date that it is, by whether the day comes first."""
    if not (spelling := spelling_of(text)) or spelling.form in (SERIAL, UNIX):
        return None
    first, month, last = spelling.parts
    if len(first) < 4 and len(last) < 4:
        # A spreadsheet writes 30-Jun-27. In figures alone, any of the three could be the year.
        if month.isdigit():
            return {}
        spelling = spelling._replace(parts=(first, month, f"20{last}"))
    found = {}
    for day_first in True, False:
        with contextlib.suppress(ValueError):
            found[day_first] = Calendar(day_first).days(Cells([1], [text]), [spelling], [])[0].item()
    return found


def items(text: str) -> list[str]:
    """The dates or times of a list. The comma of "Jan 5, 2027" parts nothing."""
    text = text.strip().removeprefix("[").removesuffix("]")
    parted = re.split(r"[\n\t;]|,(?! ?\d{4}(?![-/.\d]))|(?<=\d{4}-\d\d-\d\d) +(?=\d{4}-)", text)
    return [item.strip(" '\"\r") for item in parted if item.strip()]


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def spelled(when: date) -> str:
    return f"{when.day} {when:%b} {when.year}"
