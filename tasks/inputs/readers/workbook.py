"""Workbooks of any format: opens one by what is in it, and gives a sheet as a grid."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.decoding import read_bytes, rough_blocks
from tasks.inputs.readers.grid import ROW, Area, Grid, TooLarge
from tasks.inputs.readers.spreadsheets.formulas import judge_formulas
from tasks.inputs.readers.spreadsheets.ods import Ods
from tasks.inputs.readers.spreadsheets.sheet import Book, Position, Sheet
from tasks.inputs.readers.spreadsheets.xls import Xls
from tasks.inputs.readers.spreadsheets.xlsx import Xlsx
from tasks.inputs.schema import largest

UNSAVED_FORMULA = "#FORMULA!"
RECALCULATE = (
    "Open the workbook, recalculate it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and "
    "save it, or paste the cells as values."
)
_ZIP = b"PK\x03\x04"
# The container of Office 97, and the bare records of the versions before it.
_XLS = (
    b"\xd0\xcf\x11\xe0",
    b"\x09\x00\x04\x00",
    b"\x09\x02\x06\x00",
    b"\x09\x04\x06\x00",
    b"\x09\x08",
)
_SAVE_AS = "Open it in a spreadsheet and save it as .xlsx"
_PASSWORD = f"has a password. {_SAVE_AS}, without one."
# What programs export under the name of a workbook.
_MARKUP = {
    r"(?s)<.*<(?:\w+:)?Workbook\b": "an XML Spreadsheet 2003",
    r"(?s)<.*<office:document\b": "a flat OpenDocument file",
    r"(?is)(?:<.*)?<(?:!doctype html|html|table)\b|MIME-Version:": "a web page (HTML)",
    r"<\?xml": "XML",
}


def is_workbook(path: Path) -> bool:
    return read_bytes(path, 4).startswith((_ZIP, *_XLS))


def refuse_markup(path: Path) -> None:
    start = next(rough_blocks(read_bytes(path, 20_000)), "").lstrip()
    for pattern, what in _MARKUP.items():
        if re.match(pattern, start):
            raise Unreadable(f"is {what}, which is not read. {_SAVE_AS} or CSV.")


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as book:
        return book.names


def read_sheet(path: Path, sheet: str) -> Grid:
    with _opened(path) as book:
        content = book.sheet(sheet)
        unsaved, unsure = judge_formulas(book, sheet, content)
        content.write_texts(dict.fromkeys(unsaved, UNSAVED_FORMULA))
    return _grid(content, unsure)


@contextmanager
def _opened(path: Path) -> Iterator[Book]:
    if not is_workbook(path):
        refuse_markup(path)
        raise Unreadable(
            f"is not a workbook, whatever its name says. {_SAVE_AS}. Or, if it is one table as "
            "text, give the folder that holds it."
        )
    try:
        if read_bytes(path, 4) == _ZIP:
            with zipfile.ZipFile(path) as archive:
                yield _zipped(path, archive)
        else:
            data = read_bytes(path)
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise Unreadable(_PASSWORD)
            yield Xls(data)
    except (Unreadable, MemoryError):
        raise
    # Damage shows as whichever error the parser happens to run into.
    except Exception as error:
        if "encrypted" in str(error):
            raise Unreadable(_PASSWORD) from None
        kind = f"{path.suffix} " if path.suffix in (".xlsx", ".xls", ".ods") else ""
        raise Unreadable(
            f"is not a whole {kind}workbook: it may be damaged, or in another format. {_SAVE_AS}."
        ) from error


def _zipped(path: Path, archive: zipfile.ZipFile) -> Book:
    if sum(part.file_size for part in archive.infolist()) > largest.UNPACKED_WORKBOOK_BYTES:
        raise TooLarge(
            f"unpacks to more than the limit of {largest.UNPACKED_WORKBOOK_BYTES // 10**6} MB. "
            "Remove the sheets that the plan does not need, or save the table as CSV."
        )
    parts = archive.namelist()
    if "xl/workbook.bin" in parts:
        raise Unreadable(f"is a binary workbook (.xlsb), which is not read. {_SAVE_AS}.")
    if "META-INF/manifest.xml" in parts and b"encryption-data" in archive.read(
        "META-INF/manifest.xml"
    ):
        raise Unreadable(_PASSWORD)
    return Ods(archive) if "content.xml" in parts else Xlsx(path, archive)


def _grid(sheet: Sheet, unsure: set[Position]) -> Grid:
    """From the first column that is in use to the last."""
    first, last = min(sheet.columns, default=0), max(sheet.columns, default=-1)
    height = max(map(len, sheet.columns.values()), default=0)
    columns = (sheet.columns.get(at, pl.Series(dtype=pl.String)) for at in range(first, last + 1))
    cells = {
        str(place): column.extend_constant(None, height - len(column))
        for place, column in enumerate(columns)
    }
    merged = {
        Area(
            area.top, area.left - first, min(area.bottom, height - 1), min(area.right, last) - first
        )
        for area in sheet.merged
        if 0 <= area.top < height and first <= area.left <= last
    }
    if sum(len(area.rows) * len(area.columns) for area in merged) > largest.CELLS:
        raise Unreadable(f"has merged cells that overlap. {_SAVE_AS}.")
    rows: dict[str, list[int]] = {}
    for row, column in sorted(unsure):
        rows.setdefault(str(column - first), []).append(row + 1)
    return Grid(
        pl.DataFrame(cells).with_row_index(ROW, offset=1),
        first_column=first,
        merged=tuple(sorted(area for area in merged if len(area.rows) * len(area.columns) > 1)),
        unsure=rows,
    )
