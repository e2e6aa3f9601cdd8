"""Turn a text file or a workbook into numbered rows of text cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice, pairwise
from typing import Any

from mgcore.errors import InputError
from mgcore.readers import headings
from mgcore.readers.documents import json_rows, tmy2_rows
from mgcore.readers.source import Source, listed

MAX_BYTES = 250_000_000
MAX_ROWS = 2_000_000
MAX_CELLS = 100_000_000
_LONGEST_LINE = 500_000
HEAD_ROWS = 400  # the layout is told from this many rows

Row = tuple[int, list[str]]

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_ONE_NUMBER = re.compile(r"[-+]?(\d+|\d{1,3}([.,\s]\d{3})+)([.,]\d+)?([eE][-+]?\d+)?")


def read_rows(source: Source, sheet_hint: str) -> Iterator[Row]:
    """Rows with their line numbers. ``sheet_hint`` matches the name of the likely sheet."""
    try:
        if not source.path.is_file():
            cause = "this is not a file" if source.path.exists() else "there is no such file"
            raise source.error(f"{cause} ({source.path}).")
        _check_size(source, source.path.stat().st_size, "the file")
        data = source.path.read_bytes()
    except OSError as error:
        raise source.error(f"the file cannot be opened ({error.strerror}).") from None
    if data.startswith(b"PK\x03\x04"):
        return _workbook_rows(source, data, sheet_hint)
    text = _decode(source, data)
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        source.row_word = "record"
        return json_rows(source, text)
    if source.path.suffix.lower() == ".tm2":
        return tmy2_rows(source)
    check_extent(source, max(text.count("\n"), text.count("\r")))
    for at in range(0, len(text) - _LONGEST_LINE, _LONGEST_LINE):
        if all(text.find(end, at, at + _LONGEST_LINE) < 0 for end in "\n\r"):
            raise source.error("a line is far too long. Put each time on a line of its own.")
    return _text_rows(source, text)


def _check_size(source: Source, size: int, what: str) -> None:
    if size > MAX_BYTES:
        raise source.error(
            f"{what} is too large: {size / 1e6:,.0f} MB, and the limit is "
            f"{MAX_BYTES / 1e6:,.0f} MB. Keep only the years and columns that you need."
        )


def check_extent(source: Source, rows: int, cells: int = 0) -> None:
    if rows > MAX_ROWS or cells > MAX_CELLS:
        raise source.error(
            f"the file is too large: the limit is {MAX_ROWS:,} rows and {MAX_CELLS:,} cells. Keep "
            "only the years and columns that you need."
        )


def _decode(source: Source, data: bytes) -> str:
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if not marked and data[:400].count(0) > 150:
        marked = "utf-16-le" if data[0] else "utf-16-be"
    encoding = source.options.encoding or marked
    try:
        text = data.decode(encoding or "utf-8")
    except (UnicodeError, LookupError):
        if source.options.encoding:
            raise source.error(f"the file cannot be read with encoding={encoding!r}.") from None
        text = data.decode("cp1252", errors="replace")
        source.note("the text is not UTF-8 and was read as Windows-1252 (encoding= changes this).")
    if re.search(r"[\x00-\x08]", text[:4096]):
        raise source.error(
            "this is neither text nor an .xlsx workbook. Unpack it, or save it as CSV or .xlsx."
        )
    return text.lstrip("\ufeff").rstrip("\x1a\x00")


def _text_rows(source: Source, text: str) -> Iterator[Row]:
    # Lines are decoded on demand: StringIO would hold four bytes for each character.
    stream = io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")
    del text
    separator = _separator([line.strip(" \n") for line in islice(stream, HEAD_ROWS)])
    stream.seek(0)
    if separator == " ":
        for number, line in enumerate(stream, 1):
            yield number, re.split(r"\s+(?![\s(\[])", line.strip())
        return
    reader = csv.reader(stream, delimiter=separator, skipinitialspace=True)
    number = 0
    try:
        for cells in reader:
            if reader.line_num > number + 20:
                raise csv.Error
            yield number + 1, cells
            number = reader.line_num
    except csv.Error:
        raise source.error("a quote is never closed, or a cell is too long.", number + 1) from None


def _separator(head: list[str]) -> str:
    """The separator of the first lines; one that never occurs if they hold a single column."""
    lines = [re.sub(r'"[^"]*"', "x", line[:20_000]) for line in head if line.strip()]
    body = lines[len(lines) // 2 :]
    for separator in "\t;|":
        if 2 * sum(separator in line for line in body) > len(body):
            return separator
    if sum(bool(_ONE_NUMBER.fullmatch(line)) for line in body) > 0.8 * len(body):
        return "," if _two_columns(lines, body) else "\x1f"
    if 2 * sum("," in line for line in body) > len(body):
        return ","
    spaced = 2 * sum(" " in line for line in body) > len(body)
    return " " if spaced and not all(map(_is_stamp, body)) else ","


def _is_stamp(line: str) -> bool:
    return line.count(" ") == 1 and ":" in line.rpartition(" ")[2]


def _two_columns(lines: list[str], body: list[str]) -> bool:
    """Whether rows like "1,5" are two cells, as a heading or a running count shows."""
    if not all("," in line for line in body):
        return False
    titles = [line for line in lines[: -len(body)] if re.match(r"[^\W\d]", line)]
    if titles:
        cells = re.sub(r"\(.*?\)|\[.*?\]", "", titles[-1]).split(",")
        named = re.search(headings.TIME, headings.words(cells[0]))
        return len(cells) > 1 and bool(named or not headings.is_unit(cells[1]))
    first = [line.partition(",")[0] for line in body]
    steps = [int(b) - int(a) for a, b in pairwise(first) if a.isdecimal() and b.isdecimal()]
    return len(body) > 24 and steps.count(1) > 0.9 * len(body)


def _workbook_rows(source: Source, data: bytes, sheet_hint: str) -> Iterator[Row]:
    import openpyxl

    source.row_word = "row"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        _check_size(source, unpacked, "the unpacked workbook")
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        sheet = _choose_sheet(source, book.worksheets, sheet_hint)
        count = 0
        for number, cells in enumerate(sheet.iter_rows(values_only=True), 1):
            count += len(cells)
            check_extent(source, number, count)
            yield number, [_cell_text(cell) for cell in cells]
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its zip and XML parsers raise
        raise source.error(
            "this is not an .xlsx workbook, or it is damaged. Unpack it, or save it again as "
            "CSV or .xlsx."
        ) from error


def _choose_sheet(source: Source, sheets: list[Any], hint: str) -> Any:
    for sheet in sheets:
        sheet.reset_dimensions()  # some programs write a wrong extent
    names = [sheet.title for sheet in sheets]
    if (wanted := source.options.sheet) is not None:
        for number, sheet in enumerate(sheets, 1):
            if wanted == number or str(wanted).lower() == sheet.title.lower():
                return sheet
        raise source.error(f"sheet={wanted!r} is not one of {listed(names)}.")
    filled = [sum(map(any, islice(sheet.values, HEAD_ROWS))) for sheet in sheets]
    long = [s for s, rows in zip(sheets, filled, strict=True) if rows >= 0.75 * max(filled)]
    likely = [sheet for sheet in long if re.search(hint, sheet.title, re.I)] or long
    if len(likely) > 1:
        raise source.error(
            f"several sheets hold data: {listed(s.title for s in likely)}. Choose one with sheet=."
        )
    if len(sheets) > 1:
        source.note(f"read sheet {likely[0].title!r} (sheet= chooses another).")
    return likely[0]


def _cell_text(cell: Any) -> str:
    if isinstance(cell, datetime) and cell.year <= 1900:  # how a time cell of 24:00 arrives
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        return "{}:{:02}".format(*divmod(round(cell.total_seconds() / 60), 60))
    return "" if cell is None else str(cell)
