"""The desk's answers to a filled form. The site and JupyterLab both ask here, and only show what comes back."""

import re
from collections.abc import Mapping
from datetime import date
from functools import cached_property
from typing import Any

from .._inputs.errors import InputError, must
from ..figures._panel import fixed
from ._curve import curve, solve
from ._files import contents
from ._form import PATHS, Field, forms, label
from ._portfolio import portfolio
from ._replay import history, life, status
from ._sheet import Sheet
from ._ticket import Ticket
from ._trade import Trade

_QUESTIONS = ("price", "greeks", "history", "life", "curve", "solve", "check", "python")
# A trader's units.
_SCALED = dict(vega=(100, "a point"), theta=(365, "a day"), rho=(100, "a point"))
_WORDING = {r"^source\b": "the file", "day_first=True": "the day first", "day_first=False": "the month first"}


def answer(
    question: str, contract: str, entries: Mapping[str, str], file: bytes | None = None
) -> dict[str, Any]:
    """The answer to "price", "trades" or one of `QUESTIONS`, for these texts and the file that was chosen, if any.

    The answer's text is under the question's own name, unless there are "problems". Those, "doubts" and
    "readings" are {field: text}, with "" for no field. A price also has "filled" (the texts that a price file gives
    blank fields), "pinned" (what a link must add), "status", "quick", and "unasked": what is cheap to ask next.
    Others may have a "figure", "offers" ({field: texts that would settle its problem}), "blanks" (what a blank
    field stood for), or "solutions" ([field, text]).
    "trades" has a "table" in HTML, a "csv", and "progress" (done, of). If "trades" or "life" has "more", ask again.
    """
    if question == "trades":
        return _trades(entries, file)
    if not (form := forms().get(contract)):
        return {"problems": {"contract": str(must("contract", f"be one of {', '.join(forms())}", contract))}}
    if question not in _QUESTIONS:
        raise must("question", f"be one of {', '.join(_QUESTIONS)}", question)
    sheet = Sheet(form, entries)
    asked = _Asked(sheet, file)
    reply = sheet.attempt(getattr(asked, question), blames_terms=question == "price") or {}
    if question == "price":
        trade = vars(asked).get("trade")
        reply |= {"filled": trade.filled if trade else {}, "pinned": {} if trade else sheet.pinned}
        reply["unasked"] = (["history"] if trade else []) + reply.get("unasked", [])
    reply |= {"readings": sheet.readings, "offers": sheet.offers, "doubts": _in_words(sheet.doubts)}
    return reply | {"problems": _in_words(sheet.problems)} if sheet.problems else reply


def _in_words(messages: Mapping[str, str]) -> dict[str, str]:
    """Messages speak of Python's arguments. Beside a field, they speak of its label."""
    worded = {}
    for name, text in messages.items():
        for pattern, words in (_WORDING | {rf"^{name}(?= )": label(name).lower()}).items():
            text = re.sub(pattern, words, text)
        worded[name] = text
    return worded


def _trades(entries: Mapping[str, str], file: bytes | None) -> dict[str, Any]:
    try:
        if (data := contents("trades", entries, file)) is None:
            raise InputError("trades", "Choose a file of trades, or paste them.")
        valuation_date = entries.get("valuation_date", "").strip() or date.today().isoformat()
        return portfolio(data, valuation_date).advance()
    except ValueError as error:
        return {"problems": _in_words({"trades": str(error).replace("prices as", "trades as")})}


class _Asked:
    """Each question is a method."""

    def __init__(self, sheet: Sheet, file: bytes | None) -> None:
        self.sheet, self.file = sheet, file

    @cached_property
    def trade(self) -> Trade | None:
        data = contents("pasted", self.sheet.entries, self.file) if self.sheet.form.entry.takes_file else None
        return None if data is None else Trade(self.sheet, data)

    @cached_property
    def _ticket(self) -> Ticket | None:
        return self.trade.ticket() if self.trade else self.sheet.ticket()

    @property
    def ticket(self) -> Ticket:
        if not self._ticket:
            raise ValueError("The trade has knocked out, so it is worth nothing whatever happens.")
        return self._ticket

    def price(self) -> dict[str, Any]:
        if ticket := self._ticket:
            value, quick = ticket.timed_price()
            price, quoted = fixed(value, ticket.decimals()), bool(self.sheet.text("quote"))
            cheap = dict(greeks=ticket.form.has_market, curve=not self.trade, solve=quoted)
            cheap |= dict(check=ticket.has_short_paths, life=bool(self.trade))
        else:
            price, quick, cheap = "0", True, dict(life=not self.sheet.form.contract._costly)
        unasked = [name for name, suits in cheap.items() if suits and quick]
        said = status(self.trade) if self.trade else ""
        return {"price": price, "status": said, "quick": quick, "unasked": unasked, **self.python()}

    def python(self) -> dict[str, Any]:
        # A fault in these fields is reported with the answers that they belong to.
        spare = Sheet(self.sheet.form, self.sheet.entries)
        paths = spare.attempt(lambda: spare.extra("paths")) or PATHS.default
        spare.problems.clear()
        sought = None
        if "quote" in spare.form.extras:
            sought = spare.attempt(lambda: (spare.extra("solve_for"), spare.extra("quote")))
        return {"python": self._ticket.python(paths, sought) if self._ticket else "# It has knocked out."}

    def greeks(self) -> dict[str, Any]:
        ticket, found = self.ticket, self.ticket.greeks()
        shown = {name: fixed(value, ticket.decimals(name)) for name, value in found.items()}
        scaled = {
            name: f"{fixed(found[name] / size, ticket.decimals(name) + 2)} {words}"
            for name, (size, words) in _SCALED.items()
        }
        return {"greeks": shown, "scaled": scaled}

    def check(self) -> dict[str, Any]:
        return {"check": self.ticket.check(self.sheet.extra("paths"))}

    def curve(self) -> dict[str, Any]:
        return curve(self.sheet, self.ticket, self._free("curve"))

    def solve(self) -> dict[str, Any]:
        field = self.sheet.form.fields[name := self.sheet.extra("solve_for")]
        if not self.sheet.text(name) and field.required and not self.trade:
            # What is sought may be left blank.
            self.sheet.entries = {**self.sheet.entries, name: field.describe()["example"]}
        return solve(self.ticket, self._free("solve_for"), self.sheet.extra("quote"))

    def _free(self, chooser: str) -> Field:
        """The term that is to vary."""
        name, fields = self.sheet.extra(chooser), self.ticket.form.fields
        words = label(name).lower()
        if name not in fields or (name == "dates" and self.trade):
            raise InputError(chooser, f"The {words} cannot vary in this trade. Choose another term.")
        has_a_clock = self.trade and "knock" in fields and "past" not in fields
        if has_a_clock and re.match("barrier|lower|upper|window", name):
            remedy = "Remove the file to vary it, or use the trigger on closes"
            raise InputError(chooser, f"Another {words} would give this trade another past. {remedy}.")
        return fields[name]

    def _required_trade(self) -> Trade:
        if not self.trade:
            raise ValueError("Choose a price file first.")
        return self.trade

    def history(self) -> dict[str, Any]:
        return history(self._required_trade())

    def life(self) -> dict[str, Any]:
        return life(self._required_trade())
