"""Workbooks: calamine reads the cells of .xlsx, .xls and .ods, whatever the file's ending."""

import datetime as dt
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import chain, starmap
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import polars as pl
from python_calamine import CalamineError, CalamineWorkbook, CellError, PasswordError, SheetTypeEnum

from tasks.inputs.findings import Finding, Unreadable
from tasks.inputs.readers.decoding import read_bytes
from tasks.inputs.readers.grid import ROW, Area, Grid, Position, TooLarge, check_size, too_large
from tasks.inputs.readers.markup import Markup, ods_markup, xls_markup, xlsx_markup
from tasks.inputs.readers.records import cells_of
from tasks.inputs.schema import largest

UNSAVED_FORMULA = "#FORMULA!"
RECALCULATE = (
    "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and "
    "save it, or paste the cells as values."
)
_SAVE_AS = "Open it in a spreadsheet and save it as .xlsx"
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
# What programs export under the name of a workbook.
_LOOKALIKES = {
    rb"(?s)\s*<.*<(?:\w+:)?Workbook\b": "an XML Spreadsheet 2003",
    rb"(?s)\s*<.*<office:document\b": "a flat OpenDocument file",
    rb"(?is)\s*(?:<.*)?<(?:!doctype html|html|table)\b|MIME-Version:": "a web page (HTML)",
    rb"\s*<\?xml": "XML",
    rb"\x09[\x02\x04\x08]": "in a very old Excel format",
}

Rows = list[list[Any]]


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4) in (_ZIP, _XLS)


def refuse_lookalikes(path: Path) -> None:
    # Without its zero bytes and byte-order mark, the markup of UTF-16 is that of UTF-8.
    start = read_bytes(path, 20_000).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff")
    for pattern, what in _LOOKALIKES.items():
        if re.match(pattern, start):
            raise Unreadable(f"is {what}, which is not read.", f"{_SAVE_AS} or CSV.")


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return _worksheets(book)


def read_sheet(path: Path, name: str) -> Grid:
    with _opened(path) as book:
        rows, markup = _sheet(path, book, name)
        saved = _saved_values(rows, markup)
        unsaved = {at for at, value in saved.items() if value is None}
        unsure = saved.keys() - unsaved if markup.is_manual else set()
        # A program that writes formulas without calculating them may save 0 for each.
        zeros = {at for at, value in saved.items() if _is_zero(value)}
        if zeros and not markup.is_calculated:
            others = (_sheet(path, book, other) for other in _worksheets(book) if other != name)
            everywhere = chain([saved], starmap(_saved_values, others))
            if any(_is_result(value) for values in everywhere for value in values.values()):
                unsure |= zeros
            else:
                unsaved |= zeros
        for row, column in unsaved:
            rows[row][column] = UNSAVED_FORMULA
        return _grid(rows, markup, unsure)


@contextmanager
def _opened(path: Path) -> Iterator[CalamineWorkbook]:
    """Whatever goes wrong while the workbook is open becomes a message."""
    if not is_workbook(path):
        refuse_lookalikes(path)
        raise Unreadable(
            "is not a workbook, whatever its name says.",
            f"{_SAVE_AS}. Or, if it is one table as text, give the folder that holds it.",
        )
    try:
        _check_archive(path)
        with _load(path) as book:
            yield book
    except (Unreadable, MemoryError):
        raise
    except PasswordError:
        raise Unreadable("has a password.", f"{_SAVE_AS}, without one.") from None
    except Exception as error:  # Damage shows as whichever error the parser runs into.
        if "Cell limit exceeded" in str(error):
            raise too_large(largest.CELLS, "cells") from None
        kind = f"{path.suffix} " if path.suffix in (".xlsx", ".xls", ".ods") else ""
        problem = f"is not a whole {kind}workbook: it may be damaged, or in another format."
        raise Unreadable(problem, f"{_SAVE_AS}.") from error


def _check_archive(path: Path) -> None:
    if read_bytes(path, 4) != _ZIP:
        return
    with ZipFile(path) as archive:
        if sum(part.file_size for part in archive.infolist()) > largest.UNPACKED_WORKBOOK_BYTES:
            raise TooLarge(
                f"unpacks to more than the limit of {largest.UNPACKED_WORKBOOK_BYTES // 10**6} MB.",
                "Remove the sheets that the plan does not need, or save the table as CSV.",
            )
        if "xl/workbook.bin" in archive.namelist():
            raise Unreadable("is a binary workbook (.xlsb), which is not read.", f"{_SAVE_AS}.")


def _load(path: Path) -> CalamineWorkbook:
    """Given bytes, calamine tries every format. Given a path, it says why the ending's fails."""
    with suppress(CalamineError):
        return CalamineWorkbook.from_filelike(io.BytesIO(read_bytes(path)))
    return CalamineWorkbook.from_path(path)


def _worksheets(book: CalamineWorkbook) -> list[str]:
    return [sheet.name for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]


def _sheet(path: Path, book: CalamineWorkbook, name: str) -> tuple[Rows, Markup]:
    """The rows start at A1, and reach every cell that has a value or a formula."""
    data = read_bytes(path)
    is_ods = data.startswith(_ZIP) and "content.xml" in ZipFile(io.BytesIO(data)).namelist()
    sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
    end = sheet.end or (0, 0)
    check_size(end[0], end[1] + 1)
    rows: Rows = sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
    has_times = dt.time in map(type, chain.from_iterable(rows))
    if data.startswith(_ZIP):
        markup = ods_markup(data, name) if is_ods else xlsx_markup(data, name, has_times)
    else:
        index = _worksheets(book).index(name)
        markup = xls_markup(data, index, has_times, book.workbook_properties.application)
    if not is_ods:
        markup.merged = [Area(*first, *last) for first, last in sheet.merged_cell_ranges]
    bottom, right = map(max, zip(end, *markup.formulas, *markup.values, strict=True))
    check_size(bottom, right + 1)
    rows += [[] for _ in range(len(rows), bottom + 1)]
    for cells in rows:
        cells += [None] * (right + 1 - len(cells))
    for (row, column), value in markup.values.items():
        rows[row][column] = value
    return rows, markup


def _saved_values(rows: Rows, markup: Markup) -> dict[Position, object]:
    return {(row, column): rows[row][column] for row, column in markup.formulas}


def _is_zero(value: object) -> bool:
    """As a number, or in the format of a date or a time."""
    return value is not False and value in (0, dt.time(), dt.timedelta(), dt.date(1899, 12, 30))


def _is_result(value: object) -> bool:
    return value not in (None, "") and not _is_zero(value) and not isinstance(value, CellError)


def _grid(rows: Rows, markup: Markup, unsure: set[Position]) -> Grid:
    """From the first column that is in use to the last."""
    columns = list(map(cells_of, zip(*rows, strict=True)))
    first = next((at for at, column in enumerate(columns) if column.count()), 0)
    last_row, last = len(rows) - 1, len(columns) - 1
    merged = {
        Area(top, left - first, min(bottom, last_row), min(right, last) - first)
        for top, left, bottom, right in markup.merged
        if top <= last_row and first <= left <= last
    }
    if sum(area.size for area in merged) > largest.CELLS:
        raise Unreadable("has merged cells that overlap.", f"{_SAVE_AS}.")
    cells = pl.DataFrame({str(place): column for place, column in enumerate(columns[first:])})
    problem = "may have formulas that were never calculated: they could not be checked."
    unchecked = Finding("formulas_calculated", problem, RECALCULATE, starts_with_verb=True)
    return Grid(
        cells.with_row_index(ROW, offset=1),
        notes=() if markup.is_complete else (unchecked,),
        first_column=first,
        merged=tuple(sorted(area for area in merged if area.size > 1)),
        unsure=frozenset((row, column - first) for row, column in unsure),
    )
