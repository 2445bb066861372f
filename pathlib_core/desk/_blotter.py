"""A file of trades as people save it, read into one filled form for each row."""

import difflib
import re
import reprlib
import unicodedata
from dataclasses import dataclass, field
from datetime import date, timedelta
from itertools import islice

from .._inputs.errors import InputError
from ..closes._rows import plain_sheet
from ..closes._text import text_of
from ._files import MOST_TRADES, TOO_LARGE
from ._form import Form, forms, label
from ._typed import number, readings

_ALIASES = dict(
    contract="contract, product, instrument, contract type, pricer",
    name="name, id, trade, trade id, trade name, ref, reference",
    quantity="quantity, qty, position, units, size",
    underlying="underlying, asset, ticker, symbol",
    maturity="expiry, expiry date, expiration, expiration date, maturity date",
    volatility="vol, sigma, implied vol, implied volatility",
    dividend="dividends, div, div yield, foreign rate",
    rate="risk free rate",
    spot="spot price",
    strike="strike price",
    barrier="barrier level",
    kind="call put, put call",
)
_SIGNS = dict(buy=1, bought=1, long=1, sell=-1, sold=-1, short=-1)
_KINDS = dict(call="call", put="put", c="call", p="put")
_NOTHING = ("", "-", "–", "—")
# What a cell may hold under a term that its contract lacks.
_UNUSED = (*_NOTHING, "0", "n/a", "na", "none", "null", "nan")


@dataclass
class Row:
    name: str
    underlying: str = ""
    form: Form | None = None
    quantity: float = 1
    entries: dict[str, str] = field(default_factory=dict)
    problem: str = ""
    doubt: str = ""


def _key(text: str) -> str:
    """Case, spacing and punctuation make no difference to a name."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", text).casefold())


def read_trades(data: bytes, valuation_date: str) -> tuple[list[Row], list[str]]:
    """The trades, and what was chosen or ignored."""
    every = forms()
    contracts = {_key(word): form for form in every.values() for word in (form.entry.title, form.name)}
    contracts["vanilla"] = every["vanilla.price"]
    terms = [
        *(name for form in every.values() for name in form.fields),
        "valuation_date",
        "holidays",
        "start_date",
    ]
    known = {_key(word): name for name in terms for word in (name, label(name))}
    known |= {_key(word): name for name, words in _ALIASES.items() for word in words.split(",")}

    table = list(islice(plain_sheet(text_of(data, None, [])), 2 * MOST_TRADES))
    named = ({known.get(_key(cell)) for cell in cells} for _, cells in table)
    top = next((i for i, names in enumerate(named) if len(names) > 2 and "contract" in names), None)
    if top is None:
        raise InputError(
            "trades", "The file needs a header row with a column named contract, as the sample has."
        )
    header = table[top][1]
    body = [
        (line, cells) for line, cells in table[top + 1 :] if cells != header and not cells[0].startswith("# ")
    ]
    if not body:
        raise InputError("trades", "The file has a header, and no trade under it.")
    if len(body) > MOST_TRADES or len(table) == 2 * MOST_TRADES:
        raise InputError("trades", TOO_LARGE["trades"])

    columns = [[cells[i] for _, cells in body if i < len(cells) and cells[i]] for i in range(len(header))]
    names, units = zip(*(_column(*pair, known) for pair in zip(header, columns, strict=True)), strict=True)
    for name in filter(None, names):
        if names.count(name) > 1:
            twins = " and ".join(
                repr(title) for title, same in zip(header, names, strict=True) if same == name
            )
            raise InputError("trades", f"The columns {twins} each give the {name}. Keep one.")
    ignored = [
        reprlib.repr(title) if title else f"number {i + 1}"
        for i, title in enumerate(header)
        if not names[i] and columns[i]
    ]
    notes = [f"Columns ignored: {', '.join(ignored)}."] if ignored else []
    if "quantity" not in names:
        notes.append("With no column named quantity, each is one unit.")
    numeric = [
        cell for name, cells in zip(names, columns, strict=True) if name not in ("", "name") for cell in cells
    ]
    group = _grouping_mark(numeric)
    # A date that can be read in one order only shows the order of the rest.
    orders = {next(iter(found)) for cell in set(numeric) if len(found := readings(cell) or {}) == 1}
    day_first = orders.pop() if len(orders) == 1 else None

    rows = []
    for line, cells in body:
        given = {
            name: _cell(name, text, unit, group, day_first)
            for name, unit, text in zip(names, units, cells, strict=False)
            if name
        }
        if not given.get("contract") and _key(next(filter(None, cells))).startswith(("total", "sum")):
            continue
        row = Row(given.pop("name", "") or f"line {line}", given.pop("underlying", ""))
        try:
            if any(cells[len(header) :]):
                raise ValueError(
                    "it has more cells than the header. Put quotes round a cell that holds a comma"
                )
            _fill(row, given, contracts)
        except ValueError as error:
            row.problem = f"Line {line}: {error}"
        if any(names[len(cells) :]):
            row.doubt = "The row is shorter than the header, and its last cells are taken as blank"
        row.entries.setdefault("valuation_date", valuation_date)
        rows.append(row)
    return rows, notes


def _column(title: str, cells: list[str], known: dict[str, str]) -> tuple[str, str]:
    """What a column gives, or "" if it is ignored, and the unit that its title names."""
    words, unit = re.fullmatch(r"(.*?)\s*(%|[(\[].*[)\]])?", title, re.S).groups("")  # type: ignore[union-attr]
    said = {cell.lower() for cell in cells}
    if said and said <= _SIGNS.keys():
        return "direction", ""
    if said and said <= _KINDS.keys() and _key(words) not in known:
        return "kind", ""
    if name := known.get(_key(words)):
        found = re.search(r"%|bp|(trading |business )?(day|week|month)", unit.lower())
        return name, found[0] if found else ""
    # A misspelt term would otherwise give the prices of other contracts.
    terms = [key for key, name in known.items() if name not in ("name", "underlying", "contract")]
    if cells and (near := difflib.get_close_matches(_key(words), terms, 1, 0.8)):
        remedy = f"Call it {known[near[0]]}, or, to have it ignored, something less like that"
        raise InputError("trades", f"The column {title!r} is not a term. {remedy}.")
    return "", ""


def _grouping_mark(cells: list[str]) -> str:
    """The mark that parts thousands, if the file's other numbers show that the other mark is its decimal point."""
    points = {
        found[1]
        for cell in cells
        if (found := re.fullmatch(r"[+-]?\d+([.,])\d+ ?%?", cell))
        and not re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", cell)
    }
    return {".": ",", ",": "."}[points.pop()] if len(points) == 1 else ""


def _cell(name: str, text: str, unit: str, group: str, day_first: bool | None) -> str:
    if name in ("name", "underlying", "contract"):
        return text
    text = "" if text in _NOTHING else re.sub(r"[$€£¥]", "", text)
    # An accountant's minus sign: in brackets, or after the number.
    text = re.sub(r"^\((.*)\)$|^([\d.,]+)-$", r"-\1\2", text).strip()
    if group and re.fullmatch(r"[+-]?[1-9]\d{0,2}[.,]\d{3}", text):
        text = text.replace(group, "").replace(",", ".")
    if day_first is not None and (when := (readings(text) or {}).get(day_first)):
        return when.isoformat()
    if name in ("maturity", "valuation_date") and re.fullmatch(r"[3-6]\d{4}", text) and not unit:
        # A date that has lost its format is a count of days, which no count of years can be taken for.
        return (date(1899, 12, 30) + timedelta(int(text))).isoformat()
    if name == "kind":
        return _KINDS.get(text.lower(), text)
    return f"{text} {unit}" if unit and re.fullmatch(r"[+-]?[\d.,]+", text) else text


def _fill(row: Row, given: dict[str, str], contracts: dict[str, Form]) -> None:
    key = _key(contract := given.pop("contract", ""))
    if not (form := contracts.get(key) or contracts.get(key.removesuffix("option"))):
        near = difflib.get_close_matches(key, contracts, 1)
        like = contracts[near[0] if near else "parisian"].entry.title
        raise ValueError(
            f"contract must be a name from the desk's list, such as {like}; got {reprlib.repr(contract)}"
        )
    row.form = form
    try:
        row.quantity = number(given.pop("quantity", "1"))
    except ValueError as error:
        raise ValueError(f"quantity {error}") from None
    if not abs(row.quantity) < 1e15:
        raise ValueError(f"quantity must be under 1e15; got {row.quantity:g}")
    if "direction" in given:
        if (sign := _SIGNS.get(given.pop("direction").lower())) is None or row.quantity < 0:
            raise ValueError(
                "beside a column of buy and sell, each trade needs one of them and a quantity with no sign"
            )
        row.quantity *= sign
    for name, text in given.items():
        if name in form.fields or name in ("valuation_date", "holidays"):
            row.entries |= {name: text} if text else {}
        elif name == "start_date" and text:
            row.doubt = "The start date is not used: a trade's past comes from terms such as elapsed and past"
        elif text.lower() not in _UNUSED:
            raise ValueError(
                f"{name} is not a term of this contract, so leave it blank; got {reprlib.repr(text)}"
            )
