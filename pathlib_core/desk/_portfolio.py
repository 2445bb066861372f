"""A file of mixed trades, priced a few at a time into a table with totals."""

import csv
import io
import math
import re
import time
from collections import Counter
from dataclasses import dataclass, field
from functools import lru_cache
from html import escape
from typing import Any

from ..figures._panel import fixed
from ._blotter import Row, read_trades
from ._form import as_text
from ._sheet import Sheet

_STEP_SECONDS = 0.5
_GREEKS = ("delta", "gamma", "vega", "theta", "rho")
_SUMMED = ("value", *_GREEKS)
_FORMULA = re.compile(r"""(^|[,;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])""")


@dataclass
class _Line:
    """A line of the table. Each number comes with the decimals that are true in it."""

    name: str
    contract: str = ""
    terms: str = ""
    underlying: str = ""
    message: str = ""
    numbers: dict[str, tuple[float, int]] = field(default_factory=dict)


def _priced(row: Row) -> _Line:
    title = row.form.entry.title if row.form else ""
    line = _Line(row.name, title, underlying=row.underlying, message=row.problem)
    if not row.form or row.problem:
        return line
    sheet = Sheet(row.form, row.entries)

    def price() -> None:
        ticket = sheet.ticket()
        given = [name for name in ticket.values if sheet.text(name)]
        line.terms = ", ".join(f"{name} {_brief(ticket.values[name])}" for name in given)
        line.terms += "".join(f", on {day}" for day in sheet.pinned.values())
        lost = math.ceil(math.log10(max(abs(row.quantity), 1)))
        value = ticket.price()
        line.numbers["quantity"] = row.quantity, len(f"{row.quantity:.8f}".rstrip("0").partition(".")[2])
        line.numbers["price"] = value, ticket.decimals()
        line.numbers["value"] = row.quantity * value, max(ticket.decimals() - lost, 0)
        if sheet.form.has_market:
            for name, greek in ticket.greeks().items():
                line.numbers[name] = row.quantity * greek, max(ticket.decimals(name) - lost, 0)

    try:
        sheet.attempt(price)
    except Exception as error:  # A reader's own contract may raise anything, and must stop no other row.
        sheet.problems[""] = f"{type(error).__name__}: {error}"
    line.message = ". ".join(filter(None, [*sheet.problems.values(), *sheet.doubts.values(), row.doubt]))
    return line


def _brief(value: Any) -> str:
    if isinstance(value, list):
        return f"({len(value)} listed)"
    return f"{value:.7g}" if isinstance(value, float) else as_text(value)


def _total(name: str, lines: list[_Line], count: int) -> _Line:
    priced = [line for line in lines if "value" in line.numbers]
    total = _Line(name, terms=f"{len(priced):,} of {count:,} trades")
    for key in _SUMMED:
        if parts := [line.numbers[key] for line in priced if key in line.numbers]:
            total.numbers[key] = math.fsum(x for x, _ in parts), min(decimals for _, decimals in parts)
    if lacking := sum("delta" not in line.numbers for line in priced):
        total.message = f"The Greeks leave out {lacking:,} of these, for which there are none."
    return total


class Portfolio:
    def __init__(self, data: bytes, valuation_date: str) -> None:
        self.rows, self.notes = read_trades(data, valuation_date)
        self.lines: list[_Line] = []

    def advance(self) -> dict[str, Any]:
        """Prices some more, and returns all there is so far. So stopping is only a matter of not asking again."""
        deadline = time.perf_counter() + _STEP_SECONDS
        for row in self.rows[len(self.lines) :]:
            self.lines.append(_priced(row))
            if time.perf_counter() > deadline:
                break
        totals, bad = self._totals(), sum("value" not in line.numbers for line in self.lines)
        refused = f", and {bad:,} refused" if bad else ""
        summary = f"{len(self.lines) - bad:,} of {len(self.rows):,} trades priced{refused}"
        waiting = [_Line(row.name, message="not priced: stopped") for row in self.rows[len(self.lines) :]]
        if not waiting:
            portfolio.cache_clear()
        return {
            "more": bool(waiting),
            "trades": " ".join([f"{summary}.", *self.notes]),
            "progress": [len(self.lines), len(self.rows)],
            "table": _html(self.lines, totals),
            "csv": _csv([*self.lines, *waiting, *totals]),
        }

    def _totals(self) -> list[_Line]:
        counts = Counter(row.underlying for row in self.rows)
        whole = _total("Total", self.lines, len(self.rows))
        if len(counts) == 1:
            if len({row.entries["spot"] for row in self.rows if "spot" in row.entries}) > 1:
                whole.message += (
                    " The spots differ. For a delta and a gamma by asset, add a column named underlying."
                )
            return [whole]
        # Shares of different assets do not add up.
        whole.numbers = {key: x for key, x in whole.numbers.items() if key not in ("delta", "gamma")}
        totals = []
        for name, count in counts.items():
            lines = [line for line in self.lines if line.underlying == name]
            totals.append(_total(f"Total, {name or 'others'}", lines, count))
        return [*totals, whole]


# The latest file's work is kept, so that each request goes on from the one before.
portfolio = lru_cache(1)(Portfolio)

_NUMBERS = ("quantity", "price", *_SUMMED)


def said(text: str, kind: str = "") -> str:
    """A reader's or our own text as a line of HTML, if there is any."""
    return f'<div class="{kind}">{escape(text)}</div>' if text else ""


def _html(lines: list[_Line], totals: list[_Line]) -> str:
    def shown(line: _Line, key: str) -> str:
        text = fixed(*line.numbers[key]) if key in line.numbers else ""
        return re.sub(r"\d+", lambda digits: f"{int(digits[0]):,}", text, count=1)

    def rows(line: _Line, is_total: bool) -> str:
        about = escape(line.terms if is_total else line.contract)
        cells = "".join(f"<td>{shown(line, key)}</td>" for key in _NUMBERS)
        head = f'<th scope="row">{escape(line.name)}<br><small>{about}</small></th>'
        under = said("" if is_total else line.terms, "desk-terms")
        under += said(line.message, "desk-doubt" if line.numbers else "desk-problem")
        return f"<tr>{head}{cells}</tr>" + (
            under and f'<tr class="desk-under"><td colspan="9">{under}</td></tr>'
        )

    head = "".join(f'<th scope="col">{name.capitalize()}</th>' for name in ("trade", *_NUMBERS))
    top, body = "".join(rows(line, True) for line in totals), "".join(rows(line, False) for line in lines)
    parts = f'<thead><tr>{head}</tr></thead><tbody class="desk-totals">{top}</tbody><tbody>{body}</tbody>'
    return f"<table>{parts}</table>"


def _csv(lines: list[_Line]) -> str:
    def inert(text: str) -> str:
        """A spreadsheet that parts cells at another mark than ours would start a new cell after that mark."""
        return _FORMULA.sub(r"\1'", text)

    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(["name", "contract", "underlying", *_NUMBERS, "read as", "message"])
    for line in lines:
        numbers = [f"{line.numbers[key][0]:z.10g}" if key in line.numbers else "" for key in _NUMBERS]
        words = [
            inert(text.strip())
            for text in (line.name, line.contract, line.underlying, line.terms, line.message)
        ]
        writer.writerow([*words[:3], *numbers, *words[3:]])
    # The byte order mark tells a spreadsheet that the text is UTF-8.
    return "\ufeff" + out.getvalue()
