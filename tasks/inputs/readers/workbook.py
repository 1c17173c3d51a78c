"""Excel workbooks. fastexcel reads the values; the sheet's XML tells what it leaves out."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from xml.etree import ElementTree

import fastexcel
import polars as pl

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.decoding import read_bytes
from tasks.inputs.readers.grid import ROW, Grid, check_size, clean, tag_number
from tasks.inputs.schema import largest

UNSAVED_FORMULA = "#FORMULA!"
_TAG = rb"<(?:\w+:)?"
_FILLED_CELL = re.compile(_TAG + rb"c\b[^>]*?\br=[\"']([A-Z]+)(\d+)[^>]*(?<!/)>")
_ERROR = re.compile(rb"t=[\"']e[\"'][^>]*>(?:[^<]|<[^v]|<v/)*?" + _TAG + rb"v>([^<]*)")
_EMPTY_FORMULA = re.compile(rb"(?:</f>|<f\b[^>]*/>)\s*(?:<v\s*/>|<v></v>)?\s*</c>")
_MERGED = re.compile(_TAG + rb"mergeCell ref=[\"']([A-Z]+)(\d+):[A-Z]+(\d+)")


def sheet_names(path: Path) -> list[str]:
    with _opened(path) as archive:
        return list(_sheet_parts(archive))


def read_sheet(path: Path, sheet: str) -> Grid:
    with _opened(path) as archive:
        xml = archive.read(_sheet_parts(archive)[sheet])
        first_column = _check_extent(xml)
        cells = _values(path, sheet)
    _restore_dropped(cells, xml, first_column)
    return Grid(pl.DataFrame(list(cells.values())).with_row_index(ROW, offset=1))


@contextmanager
def _opened(path: Path) -> Iterator[zipfile.ZipFile]:
    read_bytes(path, 0)
    try:
        with zipfile.ZipFile(path) as archive:
            if sum(part.file_size for part in archive.infolist()) > largest.UNPACKED_WORKBOOK_BYTES:
                raise Unreadable(
                    f"unpacks to more than the limit of {largest.UNPACKED_WORKBOOK_BYTES // 10**6} "
                    "MB. Remove the sheets that the plan does not need, or save the table as CSV."
                )
            yield archive
    except (
        zipfile.BadZipFile,
        zlib.error,
        EOFError,
        KeyError,
        RuntimeError,
        ElementTree.ParseError,
        fastexcel.FastExcelError,
    ):
        raise Unreadable(
            "is not a whole .xlsx workbook: it may be damaged, have a password, or be in another "
            "format. Open it and save it as .xlsx, without a password."
        ) from None


def _sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each worksheet is, by name."""
    targets = {
        link.attrib["Id"]: link.attrib["Target"].removeprefix("/").removeprefix("xl/")
        for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        if link.attrib["Type"].endswith("/worksheet")
    }
    return {
        sheet.attrib["name"]: f"xl/{targets[link]}"
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.attrib.items()
        if key.endswith("}id") and link in targets
    }


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters:
        number = number * 26 + letter - ord("A") + 1
    return number


def _check_extent(xml: bytes) -> int:
    """The first column in use. fastexcel allocates the whole rectangle, so measure it first."""
    letters, last_row = set(), 0
    for cell in _FILLED_CELL.finditer(xml):
        letters.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    columns = [_column_number(column) for column in letters] or [1]
    check_size(last_row, max(columns))
    return min(columns)


def _values(path: Path, sheet: str) -> dict[int, pl.Series]:
    """Read as text, numbers lose digits; and only the boolean reading tells them from text."""
    reader = fastexcel.read_excel(path)
    text, number, flag = (
        reader.load_sheet(sheet, header_row=None, skip_rows=0, dtypes=dtype).to_polars()
        for dtype in ("string", "float", "boolean")
    )
    is_number = pl.col("flag").is_not_null() & ~pl.col("text").is_in(["true", "false"])
    cell = pl.when(is_number).then(tag_number(pl.col("number"))).otherwise(clean(pl.col("text")))
    return {
        index: pl.DataFrame(dict(zip(("text", "number", "flag"), readings, strict=True)))
        .select(cell.alias(str(index)))
        .to_series()
        for index, readings in enumerate(zip(text, number, flag, strict=True))
    }


def _restore_dropped(cells: dict[int, pl.Series], xml: bytes, first_column: int) -> None:
    """Errors, formulas with no saved value and merged cells would all pass for empty."""
    restored: dict[int, dict[int, str | None]] = {}

    def restore(position: int, value: str, unless: bytes = b'type="none"') -> None:
        start = max(xml.rfind(tag, max(0, position - 20_000), position) for tag in (b"<c ", b":c "))
        cell = _FILLED_CELL.match(xml, xml.rfind(b"<", 0, start + 1))
        if cell and unless not in cell[0]:
            column = _column_number(cell[1]) - first_column
            restored.setdefault(column, {})[int(cell[2]) - 1] = value

    for error in _ERROR.finditer(xml):
        restore(error.start(), error[1].decode(errors="replace"))
    for formula in _EMPTY_FORMULA.finditer(xml) if b"<f" in xml else ():
        restore(formula.start(), UNSAVED_FORMULA, unless=b't="str"')
    height = len(cells[0]) if cells else 0
    for letters, top, bottom in _MERGED.findall(xml) if b"mergeCell" in xml else ():
        column = _column_number(letters) - first_column
        if column in cells and int(top) < height:
            below = range(int(top), min(int(bottom), height))
            restored.setdefault(column, {}).update(
                dict.fromkeys(below, cells[column][int(top) - 1])
            )

    height = max([height, *(row + 1 for rows in restored.values() for row in rows)])
    for column in sorted(cells.keys() | restored.keys()):
        series = cells.pop(column, pl.Series(str(column), dtype=pl.String))
        if column in restored or len(series) < height:
            values = series.to_list() + [None] * (height - len(series))
            for row, value in restored.get(column, {}).items():
                values[row] = value
            series = pl.Series(str(column), values, dtype=pl.String)
        cells[column] = series
