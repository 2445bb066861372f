"""From a path, a file or bytes to text."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from pathlib import Path
from typing import Any

from .._inputs.errors import InputError, must
from ._report import listed, quoted
from ._words import KNOWN, folded

MOST_BYTES = 50_000_000

_HEAD = 20_000
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "mac-roman", "cp932", "gb18030", "cp949", "cp950")
_WORKBOOK = "a workbook, not text. Save the sheet as CSV, or copy its cells and paste them"
_BINARY = {
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"%PDF": "a PDF. Download the prices as CSV",
    b"PAR1": "a Parquet file. Load it with pandas, and pass the Series",
    b"\x89PNG": "a picture. Download the prices as CSV",
    b"\xff\xd8\xff": "a picture. Download the prices as CSV",
}
_MARKUP = re.compile(r"\s*<(!doctype|!--|\?xml|html|head|body|table|div|meta|script)\b", re.I)
_JSON = re.compile(r'\s*(\{\s*"|\[\s*[\[{])')
# Byte-order marks (one as a wrong decoding shows it), marks of writing direction, NUL and colour codes.
_INVISIBLE = re.compile("ï»¿|[\ufeff\u200b\u200e\u200f\u202a-\u202e\x00\x1a]|\x1b\\[[0-9;]{0,20}m")


def text_of(source: Any, encoding: str | None, notes: list[str]) -> str:
    """With one kind of line end."""
    content = _content(source)
    _require_small(len(content))
    if not isinstance(content, str):
        content = _decoded(_unpacked(content, notes), encoding, notes)
    text = re.sub("\r\r?\n|[\r\u2028\u2029]", "\n", _INVISIBLE.sub("", content))
    head = text[:_HEAD]
    if not text or text.isspace():
        raise InputError("source", "source is empty")
    if _MARKUP.match(head):
        advice = "A download that fails often leaves one. Download the prices as CSV"
        raise InputError("source", f"source is a web page (HTML or XML), not a table of text. {advice}")
    if _JSON.match(head):
        raise InputError("source", "source is JSON, not a table of text. Download the prices as CSV")
    if len(re.findall("[\x01-\x08\x0e-\x19]", head)) > len(head) / 50:
        raise InputError("source", "source is a binary file, not text. Save the prices as CSV")
    return text


def _too_large() -> InputError:
    advice = "Keep only the rows and columns that are needed"
    return InputError("source", f"source is over the limit of {MOST_BYTES / 1e6:g} MB. {advice}")


def _require_small(size: int) -> None:
    if size > MOST_BYTES:
        raise _too_large()


def _content(source: Any) -> str | bytes:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, str) and ("\n" in source or "\r" in source or not source):
        return source
    if isinstance(source, str | os.PathLike):
        return _file_content(source)
    if not hasattr(source, "read"):
        allowed = "a path, an open file, bytes, lines of text, or a pandas Series or DataFrame"
        raise must("source", f"be {allowed}", source)
    try:
        return _drained(source)
    except UnicodeError:
        if not (hasattr(source, "buffer") and source.seekable()):
            raise InputError(
                "source", "source was opened in another encoding than its own: use 'rb'"
            ) from None
        source.buffer.seek(0)
        return _drained(source.buffer)
    except (OSError, ValueError) as error:
        raise InputError("source", f"source cannot be read: {error}") from None


def _drained(file: Any) -> Any:
    """To its end, or to just past the limit. A stream may give less than it is asked for."""
    parts = [file.read(MOST_BYTES + 1)]
    size = len(parts[0])
    while parts[-1] and size <= MOST_BYTES:
        parts.append(file.read(min(MOST_BYTES + 1 - size, 2**20)))
        size += len(parts[-1])
    return parts[0][:0].join(parts)


def _file_content(source: str | os.PathLike[str]) -> bytes:
    name = os.fspath(source)
    if re.match(r"https?://", name):
        raise InputError("source", "source is a web address. Download the file, and give its path")
    path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path.expanduser raises on an unknown user)
    try:
        if path.stat().st_size <= MOST_BYTES:
            with path.open("rb") as file:
                return _drained(file)
    except OSError as error:
        raise InputError("source", f"source {name[-200:]!r} cannot be read: {error.strerror}") from None
    except ValueError:
        raise InputError("source", f"source is not a path, nor lines of text: {quoted(name)}") from None
    raise _too_large()


def _unpacked(data: bytes, notes: list[str]) -> bytes:
    try:
        if data.startswith(b"\x1f\x8b"):
            data = _drained(gzip.GzipFile(fileobj=io.BytesIO(data)))
        elif data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            data = _only_member(zipfile.ZipFile(io.BytesIO(data)), notes)
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error):
        message = (
            "source is a zip or gzip archive, or an .xlsx workbook, that cannot be opened. Give a CSV file"
        )
        raise InputError("source", message) from None
    _require_small(len(data))
    for start, what in _BINARY.items():
        if data.startswith(start):
            raise InputError("source", f"source is {what}")
    return data


def _only_member(archive: zipfile.ZipFile, notes: list[str]) -> bytes:
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if any(
        name.startswith(("xl/", "Index/")) or name in ("[Content_Types].xml", "mimetype") for name in names
    ):
        raise InputError("source", f"source is an .xlsx, .ods or .numbers file: {_WORKBOOK}")
    tables = [name for name in names if name.lower().endswith((".csv", ".tsv", ".txt"))]
    if len(tables) != 1:
        holds = listed(names) or "nothing"
        raise InputError(
            "source", f"source is a zip archive that holds {holds}. Unpack it, and give one CSV file"
        )
    _require_small(archive.getinfo(tables[0]).file_size)
    notes.append(f"The table is {quoted(tables[0])}, from a zip archive.")
    with archive.open(tables[0]) as file:
        return _drained(file)


def _decoded(data: bytes, encoding: str | None, notes: list[str]) -> str:
    if encoding is not None:
        try:
            return data.decode(encoding)
        except (LookupError, TypeError, UnicodeError) as error:
            raise InputError("encoding", f"encoding={encoding!r} does not read this file: {error}") from None
    head = data[:_HEAD]
    encoding = next((name for mark, name in _MARKS.items() if head.startswith(mark)), None)
    if encoding is None and head.count(0) > len(head) / 3:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    if encoding is None:
        try:
            return data.decode()
        except UnicodeError:
            encoding = max(_CODE_PAGES, key=lambda page: _known_words(head, page))
    notes.append(f"The text is read as {encoding}.")
    return data.decode(encoding, "replace")


def _known_words(head: bytes, code_page: str) -> int:
    """Digits are the same in every code page. Only headings and months can tell one from another."""
    try:
        words = set(re.findall(r"[^\W\d_]+", head.decode(code_page, "replace")))
    except LookupError:
        return -1
    return sum(len(word) for word in words if not word.isascii() and folded(word) in KNOWN)
