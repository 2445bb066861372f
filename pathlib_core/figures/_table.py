"""A small table that reads well on the site, in JupyterLab and in a terminal."""

import numbers
from collections.abc import Iterable, Sequence
from html import escape
from typing import Any

from .._inputs.errors import must
from ._panel import fixed


class Table:
    """Rows under a header. Floats are shown to `digits` decimals, and anything else as text.

    Examples
    --------
    >>> from pathlib_core import Table
    >>> Table(["method", "price"], [["transform", 10.348404]], digits=4)
    method     price
    transform  10.3484
    """

    def __init__(self, header: Sequence[str], rows: Iterable[Sequence[Any]], *, digits: int = 4) -> None:
        self.header = [str(name) for name in header]
        self.rows = [[_text(cell, digits) for cell in row] for row in rows]
        if any(len(row) != len(self.header) for row in self.rows):
            raise must("rows", f"each have {len(self.header)} cells, as the header has")

    def __repr__(self) -> str:
        lines = [self.header, *self.rows]
        widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
        return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

    def _repr_html_(self) -> str:
        head = "".join(f"<th>{escape(name)}</th>" if name else "<td></td>" for name in self.header)
        body = "".join(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in row)}</tr>" for row in self.rows)
        return f'<table class="table"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _text(cell: Any, digits: int) -> str:
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Integral):
        return fixed(float(cell), digits)
    return str(cell)
