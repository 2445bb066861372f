"""A price file, read as it was downloaded or saved."""

from datetime import datetime
from typing import Any

import numpy as np

from .._inputs.errors import InputError, must, warn
from .._inputs.rules import Real, single
from .._numerics.types import Array
from ._body import body_of
from ._closes import Closes
from ._days import Calendar, Days
from ._layout import Column, Layout
from ._numbers import MARKS, mark_shown_by, read_prices
from ._report import Cells, Skipped, quoted
from ._rows import Sheet, dated_sheet
from ._spelling import spelling_of
from ._text import text_of
from ._words import DATE, TICKER, TIME, Role, folded

_OFFSET = Real("hours ahead of UTC", -12, 14, hint="in hours")
# A close that is this many times the one before, or as many times smaller, is more often a split than a move.
_LEAP = 1.9


def read(
    source: Any,
    column: str | int | tuple[str, ...] | None = None,
    day_first: bool | None = None,
    *,
    decimal: str | None = None,
    ticker: str | None = None,
    date_column: str | int | None = None,
    date_format: str | None = None,
    utc_offset: float | None = None,
    encoding: str | None = None,
) -> Closes:
    """The daily closes in a table of prices, in any common layout and language.

    Give `source` alone. If the file can be read in two ways, the error names the argument that settles it.

    Parameters
    ----------
    source : path, open file, bytes, str, or pandas Series or DataFrame
        A str with a line break is the table itself. A zip or gzip archive of one table is unpacked.
        At most 50 MB.
    column : str, tuple of str or int, optional
        A heading, one from each of several rows of headings, a place such as "column E", or a position
        from 0. By default the unadjusted close, or the only column of prices.
    day_first : bool, optional
        Whether 03/01/2024 is 3 January. It has no bearing on dates that start with the year.
    decimal : {".", ","}, optional
    ticker : str, optional
        The instrument, in a table of several.
    date_column : str or int, optional
        As `column`, for the dates.
    date_format : str, optional
        As in `datetime.strptime`.
    utc_offset : float, optional
        The hours that the exchange is ahead of UTC, for stamps with a time zone. By default a date is
        taken as it is written.
    encoding : str, optional

    Returns
    -------
    Closes
        Its `notes` say what was chosen, and `skipped` lists the lines that gave no close.

    Raises
    ------
    InputError
        Its `argument` is the one to give or mend. Where a few values are possible, `choices` lists them.

    Notes
    -----
    Accuracy: each close is the float nearest to the file's. Time is linear in the size of the file.

    Examples
    --------
    >>> from pathlib_core import closes
    >>> found = closes.read("Datum;Hoch;Schluss\\n14.02.24;1.052,00;1.044,70\\n13.02.24;1.040,10;1.032,90")
    >>> print(found)
    2 closes, from 2024-02-13 to 2024-02-14. The last is 1044.7.
    The closes are those of 'Schluss'.
    The day comes first, as '14.02.24' on line 2 shows.
    The decimal mark is a comma.
    """
    _check_options(day_first, decimal, ticker, date_format)
    offset = None if utc_offset is None else single("utc_offset", utc_offset, _OFFSET)
    calendar = Calendar(None if day_first is None else bool(day_first), date_format, offset)
    if hasattr(source, "to_csv"):
        source, column = _from_pandas(source, column)
    notes: list[str] = []
    sheet = dated_sheet(text_of(source, encoding, notes), calendar)
    layout = Layout(sheet, calendar, date_column)
    close = layout.close(column, ticker)
    name = layout.names[close.index]
    adjusted = ", which are adjusted: a contract watches the price as it traded" * (
        close.role == Role.ADJUSTED
    )
    notes.append(f"The closes are those of {quoted(name)}{adjusted}.")

    body = body_of(sheet, layout, close, calendar, ticker)
    priced = [index for index, text in enumerate(body.closes) if text is not None]
    if not priced:
        raise InputError(
            "column", f"column {quoted(name)} has no close on any of the {len(body.lines):,} dates"
        )
    cells = Cells([body.lines[index] for index in priced], [text for text in body.closes if text is not None])
    days = calendar.days(Cells(body.lines, body.dates), body.spellings, notes)[priced]
    prices = read_prices(cells, decimal, _likely_mark(sheet, layout, close), notes)
    days, prices = _one_a_day(days, prices, cells, body.skipped)
    _doubt_leaps(days, prices, notes)
    columns = tuple(layout.names[offered.index] for offered in layout.offered)
    return Closes(days, prices, name, columns, tuple(notes), tuple(sorted(body.skipped)))


def _check_options(day_first: Any, decimal: Any, ticker: Any, date_format: Any) -> None:
    for name, value, good, allowed in (
        ("day_first", day_first, isinstance(day_first, bool | np.bool_), "True, False"),
        ("decimal", decimal, isinstance(decimal, str) and decimal in MARKS, "'.', ','"),
        ("ticker", ticker, isinstance(ticker, str) and ticker.strip(), "a name"),
        ("date_format", date_format, _is_whole_date(date_format), "a day, month and year such as '%d%m%Y',"),
    ):
        if value is not None and not good:
            raise must(name, f"be {allowed} or None", value)


def _is_whole_date(pattern: Any) -> bool:
    try:
        day = datetime.fromisoformat("2013-11-22T00:00Z")
        return datetime.strptime(day.strftime(pattern), pattern).date() == day.date()
    except Exception:  # strptime raises errors of several kinds, by version.
        return False


def _from_pandas(source: Any, column: Any) -> tuple[str, Any]:
    """Through text, so that an index of any type, in any time zone, is read as a file's dates are."""
    # Row numbers from 10,000 on would pass for a spreadsheet's dates.
    numbered = source.index.dtype.kind in "iuf" and source.index.name is None and source.index.max() < 1e6
    if source.ndim > 1:
        return source.to_csv(index=not numbered), column
    if numbered:
        raise InputError("source", "source has no column of dates: a Series needs them as its index")
    levels = source.index.nlevels
    names = [name or "date" for name in source.index.names] if levels > 1 else "date"
    heading = source.name if isinstance(source.name, str) and source.name.strip() else "close"
    if folded(heading) in DATE | TIME | TICKER or spelling_of(heading):
        heading = "close"
    return source.to_csv(header=[heading], index_label=names), levels if column is None else column


def _likely_mark(sheet: Sheet, layout: Layout, close: Column) -> str | None:
    """The decimal mark, by all but the closes. Where commas part the cells, 1.234 has a decimal point."""
    others = [column for column in layout.columns[:30] if column.index not in (layout.date, close.index)]
    shown = mark_shown_by(cell for column in others for cell in column.sample[:50])
    pointed = sheet.separator == "," and not any("," in cell for cell in close.sample)
    return shown or ("." if pointed or layout.is_metatrader else None)


def _one_a_day(days: Days, prices: Array, cells: Cells, skipped: list[Skipped]) -> tuple[Days, Array]:
    order = np.argsort(days, kind="stable")
    days, prices = days[order], prices[order]
    again = np.flatnonzero(days[1:] == days[:-1]) + 1
    if (clashes := again[prices[again] != prices[again - 1]]).size:
        first, second = (cells.at(order[index]) for index in (clashes[0] - 1, clashes[0]))
        advice = "Keep one row a day. If the rows are of several instruments, give ticker"
        raise InputError(
            "source", f"source has two closes for {days[clashes[0]]}: {first} and {second}. {advice}"
        )
    skipped += [Skipped(cells.lines[order[i]], "the same close again", cells.texts[order[i]]) for i in again]
    return np.delete(days, again), np.delete(prices, again)


def _doubt_leaps(days: Days, prices: Array, notes: list[str]) -> None:
    moves = np.abs(np.diff(np.log(prices)))
    if moves.size and moves.max() >= np.log(_LEAP):
        at = int(moves.argmax())
        leap = f"The close goes from {prices[at]:g} on {days[at]} to {prices[at + 1]:g} on {days[at + 1]}"
        notes.append(f"{leap}. Check for a split, a change of units or a slip.")
        warn("source", notes[-1])
