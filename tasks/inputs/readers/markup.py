"""What calamine does not tell about a sheet: above all, which of its cells are formulas."""

import io
import re
import struct
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from functools import partial
from itertools import product
from typing import Any
from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from pydantic import TypeAdapter

from tasks.inputs.readers.grid import Area, Position, check_size

_XLS_SHEET = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x10\x00")
_XLS_FORMULA, _XLS_END = 0x6, 0xA
_XLS_EMPTY_TEXT = b"\x03\0\0\0\0\0\xff\xff"
_XLS_CALCULATED_BY = b"\xc1\x01\x08\x00\xc1\x01"  # a record that spreadsheet programs write
_XLS_MANUAL = re.compile(rb"(?s)\x0d\0\x02\0\0\0.{30}\x5f\0\x02\0\0\0")  # CalcMode, SaveRecalc
_OFFICE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text")
)
_ODS_CONTENT = {f"{_OFFICE}value-type", f"{_TABLE}formula", f"{_TABLE}number-rows-spanned"}
_DURATION = TypeAdapter(timedelta)


@dataclass
class Markup:
    formulas: set[Position] = field(default_factory=set)
    is_complete: bool = True  # False if there are formulas that could not be found
    is_calculated: bool = False  # by Excel. Other programs may save 0 in place of a result.
    is_manual: bool = False  # Cells may have changed since the formulas were last calculated.
    merged: list[Area] = field(default_factory=list)
    values: dict[Position, object] = field(default_factory=dict)  # in place of calamine's


def xlsx_markup(data: bytes, name: str, has_times: bool) -> Markup:
    archive = ZipFile(io.BytesIO(data))
    parts = {part: archive.read(part) for part in archive.namelist() if part.endswith(".xml")}
    # calamine gives a time below 0 without its sign: -6:00 as 18:00.
    may_lack_signs = has_times and any(b"v>-" in xml for xml in parts.values())
    # openpyxl is slow, so a workbook is spared it if it can be.
    if not (may_lack_signs or any(b"</f>" in xml or b":f>" in xml for xml in parts.values())):
        return Markup()
    import openpyxl
    from openpyxl.worksheet.cell_range import CellRange

    # Only a program that calculates saves the order in which it did.
    has_chain = "xl/calcChain.xml" in parts
    is_pending = any(re.search(b'fullCalcOnLoad="[1t]', xml) for xml in parts.values())
    markup = Markup(is_calculated=has_chain and not is_pending)
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and the like
            load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
            book = load(io.BytesIO(data))
            for cell in _xlsx_cells(book[name], "f"):
                array = getattr(cell.value, "ref", None)  # the range that one formula fills
                cells = CellRange(array).cells if array else [(cell.row, cell.column)]
                markup.formulas.update((row - 1, column - 1) for row, column in cells)
            if may_lack_signs:
                for cell in _xlsx_cells(load(io.BytesIO(data), data_only=True)[name], "d"):
                    if isinstance(cell.value, datetime) and cell.value < book.epoch:
                        markup.values[cell.row - 1, cell.column - 1] = cell.value
    except Exception:  # It refuses some workbooks that calamine reads, with any kind of error.
        return replace(markup, is_complete=False)
    mode = book.calculation
    is_manual = mode and mode.calcMode == "manual" and mode.calcOnSave is False
    if is_manual or (mode and mode.calcCompleted is False):
        return replace(markup, is_calculated=False, is_manual=markup.is_calculated)
    return markup


def _xlsx_cells(sheet: Any, data_type: str) -> Iterator[Any]:
    sheet.reset_dimensions()  # Some programs state them wrongly.
    return (cell for row in sheet.rows for cell in row if cell.data_type == data_type)


def xls_markup(data: bytes, index: int, has_times: bool, application: str | None) -> Markup:
    """No library tells the formulas of an .xls sheet, so its records are searched for them."""
    markup = Markup(is_manual=bool(_XLS_MANUAL.search(data)))
    markup.is_calculated = "Excel" in (application or "") and not markup.is_manual
    starts = [] if markup.is_calculated else [match.start() for match in _XLS_SHEET.finditer(data)]
    at, kind = starts[index] if index < len(starts) else len(data), None
    saved: dict[Position, bytes] = {}
    while kind != _XLS_END and at + 18 < len(data):
        kind, length, row, column, value = struct.unpack_from("<4H2x8s", data, at)
        if kind == _XLS_FORMULA:
            saved[row, column] = value
        at += 4 + length
    # xlwt saves an empty text for every formula.
    if set(saved.values()) == {_XLS_EMPTY_TEXT} and _XLS_CALCULATED_BY not in data:
        markup.values = dict.fromkeys(saved)
    if has_times:  # which may lack their sign, as in an xlsx
        import xlrd

        load = partial(xlrd.open_workbook, logfile=io.StringIO(), ignore_workbook_corruption=True)
        for row, cells in enumerate(load(file_contents=data, on_demand=True)[index]):
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 0:
                    markup.values[row, column] = timedelta(cell.value)
    return replace(markup, formulas=set(saved))


def ods_markup(data: bytes, name: str) -> Markup:
    markup = Markup()
    for (row, column), cell in _ods_cells(ZipFile(io.BytesIO(data)), name):
        if cell.get(f"{_TABLE}formula"):
            markup.formulas.add((row, column))
        rows, columns = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
        if rows * columns > 1:
            markup.merged.append(Area(row, column, row + rows - 1, column + columns - 1))
        kind, lines = cell.get(f"{_OFFICE}value-type"), cell.findall(f"{_TEXT}p")
        if kind == "time":  # calamine reads no duration of a day or more.
            markup.values[row, column] = _DURATION.validate_python(cell.get(f"{_OFFICE}time-value"))
        # It passes over text that has no type, and takes the words in a drawing for the cell's.
        elif lines and (not kind or (kind == "string" and len(lines) < len(cell))):
            for space in cell.iter(f"{_TEXT}s"):
                space.text = " " * int(space.get(f"{_TEXT}c", 1))
            text = "\n".join("".join(line.itertext()) for line in lines)
            text = re.sub(r"^Err:\d+$", "#VALUE!", text)
            markup.values[row, column] = cell.get(f"{_OFFICE}string-value") or text
    return markup


def _ods_cells(archive: ZipFile, name: str) -> Iterator[tuple[Position, Element]]:
    """Those that hold anything. In the file, one row or cell may stand for many equal ones."""
    sheet, rows = None, range(0)
    for event, element in iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "start" and element.tag == f"{_TABLE}table":
            sheet = element.get(f"{_TABLE}name")
        elif event == "end" and element.tag == f"{_TABLE}table-row":
            if sheet == name:
                rows, columns = _following(rows, element, "rows-repeated"), range(0)
                for cell in element:
                    columns = _following(columns, cell, "columns-repeated")
                    if len(cell) or not _ODS_CONTENT.isdisjoint(cell.attrib):
                        check_size(rows[-1], columns.stop)
                        yield from ((at, cell) for at in product(rows, columns))
            element.clear()


def _following(before: range, element: Element, repeats: str) -> range:
    return range(before.stop, before.stop + _count(element, repeats))


def _count(element: Element, name: str) -> int:
    return int(element.get(f"{_TABLE}number-{name}", 1))
