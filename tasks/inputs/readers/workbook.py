"""Workbooks: calamine reads the cells of .xlsx, .xls and .ods, whatever the file's ending."""

import datetime as dt
import io
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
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
# A formula's saved 0, also in the format of a date or a time.
_ZEROS = (0, dt.time(), dt.timedelta(), dt.date(1899, 12, 30))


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
        sheet = _Sheet(path, book, name)
        unsaved = {at for at in sheet.markup.formulas if sheet.value(at) is None}
        unsure = sheet.markup.formulas - unsaved if sheet.markup.is_manual else set()
        # A program that writes formulas without calculating them may save 0 for each.
        if not sheet.markup.is_calculated and (zeros := sheet.zeros()):
            others = (_Sheet(path, book, other) for other in _worksheets(book) if other != name)
            if sheet.has_results() or any(other.has_results() for other in others):
                unsure |= zeros
            else:
                unsaved |= zeros
        sheet.write(dict.fromkeys(unsaved, UNSAVED_FORMULA))
        return sheet.grid(unsure)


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


class _Sheet:
    """The values of one sheet, as calamine gives them, and its markup."""

    def __init__(self, path: Path, book: CalamineWorkbook, name: str) -> None:
        data = read_bytes(path)
        archive = ZipFile(io.BytesIO(data)) if data.startswith(_ZIP) else None
        is_ods = archive is not None and "content.xml" in archive.namelist()
        sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
        bottom, right = sheet.end or (0, 0)
        check_size(bottom, right + 1)
        if archive:
            self.markup = ods_markup(archive, name) if is_ods else xlsx_markup(data, name)
        elif "Excel" in (book.workbook_properties.application or ""):
            self.markup = Markup(is_calculated=True)
        else:
            self.markup = xls_markup(data, _worksheets(book).index(name))
        if not is_ods:
            self.markup.merged = [Area(*first, *last) for first, last in sheet.merged_cell_ranges]
        rows = sheet.to_python(skip_empty_area=False, preserve_errors=True, empty_as_none=True)
        self._columns: list[list[object]] = [
            [_error(cell) if isinstance(cell, CellError) else cell for cell in column]
            for column in zip(*rows, strict=True)
        ]
        self.write(self.markup.values)

    def value(self, at: Position) -> object:
        with suppress(IndexError):
            return self._columns[at[1]][at[0]]
        return None

    def write(self, values: Mapping[Position, object]) -> None:
        for (row, column), value in values.items():
            check_size(row, column + 1)
            self._columns += [[] for _ in range(len(self._columns), column + 1)]
            self._columns[column] += [None] * (row + 1 - len(self._columns[column]))
            self._columns[column][row] = value

    def zeros(self) -> set[Position]:
        """The formulas that are saved with 0."""
        saved = ((at, self.value(at)) for at in self.markup.formulas)
        return {at for at, value in saved if value in _ZEROS and value is not False}

    def has_results(self) -> bool:
        values = map(self.value, self.markup.formulas - self.zeros())
        return any(value not in (None, "") and not str(value).startswith("#") for value in values)

    def grid(self, unsure: set[Position]) -> Grid:
        """From the first column that is in use to the last."""
        height, width = max(map(len, self._columns), default=0), len(self._columns)
        columns = [cells_of(each + [None] * (height - len(each))) for each in self._columns]
        first = next((at for at, column in enumerate(columns) if column.count()), 0)
        merged = {
            Area(top, left - first, min(bottom, height - 1), min(right, width - 1) - first)
            for top, left, bottom, right in self.markup.merged
            if top < height and first <= left < width
        }
        if sum(area.size for area in merged) > largest.CELLS:
            raise Unreadable("has merged cells that overlap.", f"{_SAVE_AS}.")
        problem = "may have formulas that were never calculated: they could not be checked."
        note = Finding("formulas_calculated", problem, RECALCULATE, starts_with_verb=True)
        cells = pl.DataFrame({str(place): column for place, column in enumerate(columns[first:])})
        return Grid(
            cells.with_row_index(ROW, offset=1),
            notes=() if self.markup.is_complete else (note,),
            first_column=first,
            merged=tuple(sorted(area for area in merged if area.size > 1)),
            unsure=frozenset((row, column - first) for row, column in unsure),
        )


def _error(cell: CellError) -> str:
    """An error in another language, or LibreOffice's Err:502, must not pass for a text."""
    return cell.value if re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", cell.value) else "#VALUE!"
