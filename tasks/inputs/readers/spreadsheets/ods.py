"""OpenDocument's .ods. A row or a cell in it may stand for many equal ones."""

import html
import re
from zipfile import ZipFile

import polars as pl

from tasks.inputs.readers.grid import Area, check_size
from tasks.inputs.readers.spreadsheets.sheet import CELLS, Calculation, Formula, Sheet, attribute

_ROWS_AT_ONCE = 5_000
_PREFIX = r"[\w.-]+:"
_NAMESPACE = rb"""xmlns:([\w.-]+)=["']urn:oasis:names:tc:opendocument:xmlns:table:1\.0"""
_IS_FILLED = r":value-type\s*=|:formula\s*=|:p(?:\s[^>]*[^/>])?>\s*(?:[^<\s]|<[^/])"
# Comments and drawings lie within cells, and have paragraphs of their own.
_BESIDE_TEXT = rf"(?s)<{_PREFIX}annotation[\s>].*?</{_PREFIX}annotation>|<draw:.*</draw:[\w-]+>"
_XML = pl.col("xml")


class Ods:
    def __init__(self, archive: ZipFile) -> None:
        self._content = archive.read("content.xml")
        declared = re.search(_NAMESPACE, self._content[:100_000])
        if not declared or b":spreadsheet" not in self._content:
            raise ValueError("no spreadsheet")
        self._prefix = declared[1].decode()
        start = rb"""<%b:table\s[^>]*?:name\s*=\s*(["'])(.*?)\1""" % re.escape(declared[1])
        self._starts = {
            html.unescape(table[2].decode()): table.start()
            for table in re.finditer(start, self._content)
        }
        self.names = list(self._starts)
        meta = archive.read("meta.xml") if "meta.xml" in archive.namelist() else b""
        is_saved = re.search(rb"generator>[^<]*Office", meta)
        self._calculation = Calculation.UNKNOWN if is_saved else Calculation.PENDING

    def sheet(self, name: str) -> Sheet:
        start = self._starts[name]
        end = self._content.index(f"</{self._prefix}:table>".encode(), start)
        xml = pl.Series("xml", [str(memoryview(self._content)[start:end], "utf-8")])
        cells = self._cells(self._rows(xml))
        sheet = Sheet({}, [], {}, self._calculation)
        sheet.write(cells.select(*CELLS).filter(cells["is_filled"]))
        sheet.merged = _spanning(cells, "")
        formulas = cells.drop_nulls("formula").select("row", "column", "formula", "has_value")
        for row, column, text, has_value in formulas.iter_rows():
            sheet.formulas[row, column] = Formula(_as_in_excel(text), has_value)
        for area in _spanning(cells, "matrix-"):
            sheet.add_array(area, sheet.formulas[area.top, area.left])
        return sheet

    def _rows(self, xml: pl.Series) -> pl.DataFrame:
        """Those with anything in them, each with its first position and how many it stands for."""
        rows = xml.str.split(f"<{self._prefix}:table-row").explode().slice(1).to_frame()
        rows = rows.filter(~_XML.str.contains("^[s-]"))  # table-rows and table-row-group
        rows = rows.with_columns(rows=_count("rows-repeated"))
        rows = rows.with_columns(row=pl.col("rows").cum_sum() - pl.col("rows"))
        return rows.filter(_XML.str.contains(f"{_IS_FILLED}|-spanned"))

    def _cells(self, rows: pl.DataFrame) -> pl.DataFrame:
        """A row for each cell, once it is clear that they are within the limits."""
        ends = {name: pl.col(name) + pl.col(f"{name}s") for name in ("row", "column")}
        # The last rows and the header together show most sheets that are too large.
        blocks = list(rows.iter_slices(_ROWS_AT_ONCE)) or [rows]
        parts, height, width = [], 0, 0
        for block in blocks[-1:] + blocks[:-1]:
            parts.append(self._split(block))
            last = parts[-1].filter("is_filled").select(end.max() for end in ends.values())
            height, width = max(height, last["row"][0] or 0), max(width, last["column"][0] or 0)
            check_size(height - 1, width)
        cells = pl.concat(parts).with_columns(_values())
        for (name, end), size in zip(ends.items(), (height, width), strict=True):
            cells = cells.filter(pl.col(name) < size)
            cells = cells.with_columns(pl.int_ranges(name, end.clip(None, size))).explode(name)
        return cells

    def _split(self, rows: pl.DataFrame) -> pl.DataFrame:
        start = f"<{self._prefix}:table-cell"
        xml = _XML.str.replace_all(f"<{self._prefix}:covered-table-cell", start, literal=True)
        cells = rows.with_columns(xml.str.split(start).list.slice(1)).explode("xml")
        cells = cells.with_columns(
            _XML.str.replace_all(_BESIDE_TEXT, ""), columns=_count("columns-repeated")
        )
        return cells.with_columns(
            column=pl.col("columns").cum_sum().over("row") - pl.col("columns"),
            is_filled=_XML.str.contains(_IS_FILLED),
        ).filter(pl.col("is_filled") | _XML.str.contains("-spanned"))


def _count(name: str) -> pl.Expr:
    count = attribute(_XML, f"{_PREFIX}number-{name}").cast(pl.Float64)
    return count.clip(1, 10**9).cast(pl.Int64).fill_null(1)


def _values() -> list[pl.Expr]:
    def given(name: str) -> pl.Expr:
        return attribute(_XML, _PREFIX + name)

    paragraphs = _XML.str.extract_all(rf"(?s)<{_PREFIX}p(?:\s[^>]*[^/>])?>.*?</{_PREFIX}p>")
    shown = paragraphs.list.join("\n").str.replace_all(rf"<{_PREFIX}line-break\b[^>]*>", "\n")
    shown = shown.str.replace_all(rf"<{_PREFIX}(?:s|tab)\b[^>]*>", " ").str.replace_all(
        "<[^>]*>", ""
    )
    is_error = _XML.str.contains("""value-type=["']error""") | (
        given("formula").is_not_null() & shown.str.contains(r"^(?:#[A-Z]|Err:\d)")
    )
    # A date and a duration are written as fastexcel writes them.
    date = given("date-value").str.replace("T", " ").str.replace(r"^([\d-]+)$", "$1 00:00:00")
    duration = given("time-value")
    seconds = pl.sum_horizontal(
        duration.str.extract(rf"([\d.]+){unit}").cast(pl.Float64) * length
        for unit, length in {"D": 86_400, "H": 3_600, "M": 60, "S": 1}.items()
    ) * pl.when(duration.str.starts_with("-")).then(-1).otherwise(1)
    time = pl.datetime(1899, 12, 31) + pl.duration(seconds=seconds.round().cast(pl.Int64))
    text = pl.coalesce(
        pl.when(is_error).then(shown.str.replace(r"^(?:[^#].*)?$", "#VALUE!")),
        date,
        pl.when(duration.is_not_null()).then(time.dt.to_string("%Y-%m-%d %H:%M:%S")),
        given("boolean-value"),
        pl.when(shown != "").then(shown).otherwise(given("string-value")),
    )
    is_number = given("value-type").is_in(["float", "percentage", "currency"]) & ~is_error
    return [
        text.map_batches(_unescaped, pl.String).alias("text"),
        pl.when(is_number).then(given("value")).cast(pl.Float64).alias("number"),
        given("formula").map_batches(_unescaped, pl.String).alias("formula"),
        _XML.str.contains(r":(?:\w+-)?value\s*=|:p[\s/>]").alias("has_value"),
    ]


def _unescaped(texts: pl.Series) -> pl.Series:
    escaped = texts.filter(texts.str.contains("&", literal=True)).unique()
    return texts.replace({text: html.unescape(text) for text in escaped})


def _spanning(cells: pl.DataFrame, kind: str) -> list[Area]:
    found = cells.filter(_XML.str.contains(rf":number-{kind}(?:rows|columns)-spanned"))
    corners = found.select(
        "row",
        "column",
        bottom=pl.col("row") + _count(f"{kind}rows-spanned") - 1,
        right=pl.col("column") + _count(f"{kind}columns-spanned") - 1,
    )
    return [Area(*each) for each in corners.iter_rows()]


def _as_in_excel(formula: str) -> str:
    """of:=SUM([$Data.B2:.C2];[.D2]) is SUM(Data!B2:C2,D2)."""
    formula = re.sub(r"^\w*:?=", "", formula).replace(":.", ":").replace("[.", "")
    return re.sub(r"\[\$?('[^']*'|[^.\]]*)\.", r"\1!", formula).replace("]", "").replace(";", ",")
