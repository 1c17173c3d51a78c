"""Excel's .xlsx. fastexcel reads the values; the sheet's XML tells what it leaves out."""

import html
import re
from collections.abc import Iterator
from pathlib import Path
from string import ascii_uppercase, digits
from xml.etree import ElementTree
from zipfile import ZipFile

import fastexcel
import polars as pl

from tasks.inputs.readers.grid import check_size, clean, letters_of, tag_number
from tasks.inputs.readers.spreadsheets.sheet import (
    Calculation,
    Formula,
    Position,
    Sheet,
    area_of,
    attribute,
    column_of,
)

_BLOCK_BYTES = 4_000_000
_PREFIX = r"(?:[\w.-]+:)?"
_START_TAG_END = r"(?:[^>]*[^/>])?>"
_CELL = rf"<{_PREFIX}c\s"
_FILLED = rf"""\sr\s*=\s*["'][A-Z]+[0-9]+["']{_START_TAG_END}\s*<[^/]"""
_UNNAMED = rf"""<{_PREFIX}c(?:\s+[a-qs-z][\w:]*\s*=\s*["'][^"']*["'])*\s*/?>"""
_VALUE = rf"<{_PREFIX}v(?:\s[^>]*)?>[^<]*"
_FORMULA = rf"<{_PREFIX}f(?:\s[^>]*)?(?:/>|>[^<]*</[^>]*>)"
_WITH_FORMULA = rf"{_CELL}{_START_TAG_END}\s*{_FORMULA}\s*(?:{_VALUE}|<{_PREFIX}(?:v\s*/|is)>)?"
_WITH_ERROR = rf"""{_CELL}[^>]*\bt\s*=\s*["']e["']{_START_TAG_END}\s*(?:{_FORMULA}\s*)?{_VALUE}"""
_MERGED = rf"<{_PREFIX}mergeCell\s[^>]*>"
_ROW_OR_CELL = re.compile(rf"<{_PREFIX}(row|c)(?=[\s/>])([^>]*>)(?=(\s*<[^/])?)".encode())
_NAME = re.compile(rb"""\sr\s*=\s*["']([A-Z]*)(\d+)""")
_XML = pl.col("xml")


class Xlsx:
    def __init__(self, path: Path, archive: ZipFile) -> None:
        self._path, self._archive = path, archive
        self._book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        targets = {
            link.attrib["Id"]: link.attrib["Target"].removeprefix("/").removeprefix("xl/")
            for link in ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
            if link.attrib["Type"].endswith("/worksheet")
        }
        self._parts = {
            sheet.attrib["name"]: f"xl/{targets[link]}"
            for sheet in self._book.iterfind(".//{*}sheet")
            for key, link in sheet.attrib.items()
            if key.endswith("}id") and link in targets
        }
        self.names = list(self._parts)

    def sheet(self, name: str) -> Sheet:
        blocks = _measured(self._archive.read(self._parts[name]))
        merged = _found(blocks, _MERGED).select(attribute(_XML, "ref")).to_series().drop_nulls()
        areas = list(map(area_of, merged))
        sheet = Sheet(self._values(name), areas, {}, self._calculation(blocks))
        errors = _found(blocks, _WITH_ERROR).select(
            attribute(_XML, "r"), value=_XML.str.extract("([^>]*)$")
        )
        sheet.write_texts({area_of(cell)[:2]: error for cell, error in errors.iter_rows()})
        _add_formulas(sheet, _found(blocks, _WITH_FORMULA))
        return sheet

    def _values(self, name: str) -> dict[int, pl.Series]:
        """Read as text, numbers lose digits; and only the boolean reading tells them from text."""
        # Given a path, fastexcel would go by its ending.
        reader = fastexcel.read_excel(self._path.read_bytes())
        readings = []
        for dtype in ("string", "float", "boolean"):
            loaded = reader.load_sheet(name, header_row=None, skip_rows=0, dtypes=dtype)
            readings.append(loaded.to_polars())
        is_number = pl.col("flag").is_not_null() & ~pl.col("text").is_in(["true", "false"])
        cell = (
            pl.when(is_number).then(tag_number(pl.col("number"))).otherwise(clean(pl.col("text")))
        )
        return {
            column.absolute_index: pl.DataFrame({"text": text, "number": number, "flag": flag})
            .select(cell)
            .to_series()
            for column, text, number, flag in zip(loaded.selected_columns, *readings, strict=True)
        }

    def _calculation(self, blocks: pl.Series) -> Calculation:
        said = {k: v for each in self._book.iterfind("{*}calcPr") for k, v in each.attrib.items()}
        yes, no = ("1", "true"), ("0", "false")
        # Only a program that calculates keeps the order in which it did.
        has_calculated = "xl/calcChain.xml" in self._archive.namelist()
        is_behind = said.get("calcCompleted") in no or (
            said.get("calcMode") == "manual" and said.get("calcOnSave") in no
        )
        sheet_asks = blocks.tail(2).str.contains("""fullCalcOnLoad=["'](?:1|true)""").any()
        if said.get("fullCalcOnLoad") in yes or sheet_asks or (is_behind and not has_calculated):
            return Calculation.PENDING
        if is_behind:
            return Calculation.MANUAL
        return Calculation.DONE if has_calculated else Calculation.UNKNOWN


def _measured(xml: bytes) -> pl.Series:
    """The XML in blocks, if it is within the limits: fastexcel allocates the whole rectangle."""
    blocks, rows, columns = [], 0, 0
    spans = list(_spans(xml))
    # The last rows and the header together show most sheets that are too large.
    for start, end in spans[-1:] + spans[:-1]:
        block = pl.Series("xml", [xml[start:end].decode(errors="replace")])
        if block.str.contains(_UNNAMED).item():
            return _measured(_with_cell_names(xml))
        names = _found(block, _FILLED).select(_XML.str.extract("([A-Z]+[0-9]+)"))
        last_rows, letters = (
            _XML.str.strip_chars_start(ascii_uppercase),
            _XML.str.strip_chars_end(digits),
        )
        rows = max(rows, names.select(last_rows.cast(pl.Float64).max()).item() or 0)
        columns = max([columns, *map(column_of, names.select(letters.unique()).to_series())])
        check_size(rows - 1, columns + 1)
        blocks.append(block)
    return pl.concat(blocks[1:] + blocks[:1])


def _spans(xml: bytes) -> Iterator[tuple[int, int]]:
    """Blocks that end where a row does."""
    start, row_end = 0, re.compile(rf"</{_PREFIX}row>".encode())
    while (end := row_end.search(xml, start + _BLOCK_BYTES)) and end.end() < len(
        xml
    ) - _BLOCK_BYTES // 2:
        yield start, end.end()
        start = end.end()
    yield start, len(xml)


def _with_cell_names(xml: bytes) -> bytes:
    """A row or cell without a name follows the one before it."""
    row, column, least_rows = 0, -1, xml.count(b"</c></row>")

    def named(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        name = _NAME.search(tag[2])
        if tag[1] == b"row":
            row, column = int(name[2]) if name else row + 1, -1
            return tag[0]
        column = column_of(name[1].decode()) if name else column + 1
        if tag[3] and not tag[2].endswith(b"/>"):
            check_size(max(row, least_rows) - 1, column + 1)
        return tag[0] if name else b'<c r="%b%d"%b' % (letters_of(column).encode(), row, tag[2])

    return _ROW_OR_CELL.sub(named, xml)


def _found(blocks: pl.Series, pattern: str) -> pl.DataFrame:
    return blocks.str.extract_all(pattern).explode().drop_nulls().to_frame("xml")


def _add_formulas(sheet: Sheet, cells: pl.DataFrame) -> None:
    formula = _XML.str.extract(f"({_FORMULA})")
    # An empty value is one only for a formula that gives text.
    is_text = attribute(_XML, "t").is_in(["str", "inlineStr"]).fill_null(False)
    rest = _XML.str.replace(rf"^[^>]*>\s*{_FORMULA}\s*", "")
    found = cells.select(
        attribute(_XML, "r").alias("name"),
        formula.str.extract(">([^<]*)<").fill_null("").alias("text"),
        (rest.str.contains(r">\s*\S") | (is_text & (rest != ""))).alias("has_value"),
        *(attribute(formula, name).alias(name) for name in ("t", "si", "ref")),
    )
    shared: dict[str, tuple[str, Position]] = {}
    for name, text, has_value, kind, index, reference in found.iter_rows():
        letters = name.rstrip(digits)
        row, column = int(name[len(letters) :]) - 1, column_of(letters)
        if kind in ("array", "dataTable"):
            sheet.add_array(area_of(reference or name), Formula(html.unescape(text), has_value))
            continue
        shift = (0, 0)
        if kind == "shared":
            text, (top, left) = shared.setdefault(index, (text, (row, column)))
            shift = (row - top, column - left)
        sheet.formulas[row, column] = Formula(html.unescape(text), has_value, shift)
