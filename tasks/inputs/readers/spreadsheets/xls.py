"""Excel's .xls. xlrd reads the values; the sheet's records tell what it leaves out."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import polars as pl
import xlrd
from xlrd import compdoc, formula

from tasks.inputs.readers.grid import Area
from tasks.inputs.readers.spreadsheets.sheet import CELLS, Calculation, Formula, Position, Sheet

_BEGIN, _END, _FORMULA, _UNCALCULATED, _MERGED, _CALCULATED_BY = 0x809, 0xA, 0x6, 0x5E, 0xE5, 0x1C1
_SHARED, _MODE, _CALCULATE_ON_SAVE = 0x4BC, 0xD, 0x5F
_EXCEL_5 = 50
_LONGEST_DURATION_DAYS = 32


class Xls:
    """A sheet has at most 65,536 rows of 256 cells, which is within the limits."""

    def __init__(self, data: bytes) -> None:
        if data.startswith(compdoc.SIGNATURE):
            _check_chains(data)
        self._book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        self.names: list[str] = self._book.sheet_names()

    def sheet(self, name: str) -> Sheet:
        sheet = Sheet({}, [], {}, Calculation.UNKNOWN)
        values = self._book.sheet_by_name(name)
        cells = [
            (row, column, *self._text_or_number(kind, value))
            for row in range(values.nrows)
            for column, (kind, value) in enumerate(
                zip(values.row_types(row), values.row_values(row), strict=True)
            )
            if kind != xlrd.XL_CELL_EMPTY
        ]
        sheet.write(pl.DataFrame(cells, CELLS, orient="row"))
        if self._book.biff_version >= _EXCEL_5:
            self._add_records(sheet, self._book._sh_abs_posn[self.names.index(name)])
        return sheet

    def _text_or_number(self, kind: int, value: Any) -> tuple[str | None, float | None]:
        if kind == xlrd.XL_CELL_TEXT:
            return value.encode(errors="replace").decode(), None
        if kind == xlrd.XL_CELL_BOOLEAN:
            return str(bool(value)).lower(), None
        if kind == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(value, "#VALUE!"), None
        if kind == xlrd.XL_CELL_DATE:
            epoch = self._book.datemode if value >= _LONGEST_DURATION_DAYS else 0
            with suppress(OverflowError, ValueError):
                return xlrd.xldate_as_datetime(value, epoch).isoformat(" ", "seconds"), None
        return None, value

    def _add_records(self, sheet: Sheet, start: int) -> None:
        settings, codes, shared = {}, {}, {}
        for kind, data in self._records(start):
            if kind == _MERGED:
                for top, bottom, left, right in struct.iter_unpack("<4H", data[2:]):
                    sheet.merged.append(Area(top, left, bottom, right))
            elif kind == _FORMULA:
                row, column = struct.unpack_from("<2H", data)
                codes[row, column] = data[22 : 22 + struct.unpack_from("<H", data, 20)[0]]
            elif kind == _SHARED:
                # It follows the first formula that refers to it.
                shared[codes[row, column]] = data[10:]
            elif kind in (_UNCALCULATED, _MODE, _CALCULATE_ON_SAVE):
                settings[kind] = any(data)
        for at, code in codes.items():
            sheet.formulas[at] = Formula(
                self._formula_text(shared.get(code, code), code in shared, at)
            )
        if _CALCULATED_BY not in dict(self._records(self._book.base)):
            sheet.calculation = Calculation.PENDING
            # What xlwt saves for every formula is an empty text.
            if not any(sheet.cell(*at) for at in sheet.formulas):
                sheet.formulas = dict.fromkeys(sheet.formulas, Formula("", has_value=False))
        elif _UNCALCULATED in settings or settings == {_MODE: False, _CALCULATE_ON_SAVE: False}:
            sheet.calculation = Calculation.MANUAL
        elif self._book.user_name != "Calc":
            sheet.calculation = Calculation.DONE

    def _records(self, position: int) -> Iterator[tuple[int, bytes]]:
        """Those of the workbook or the sheet that begins here, without those of its charts."""
        stream, depth = self._book.mem, 0
        while True:
            kind, length = struct.unpack_from("<2H", stream, position)
            position += 4 + length
            depth += (kind == _BEGIN) - (kind == _END)
            if depth <= 0:
                return
            if depth == 1:
                yield kind, stream[position - length : position]

    def _formula_text(self, code: bytes, is_shared: bool, at: Position) -> str:
        """Empty for a formula that xlrd cannot spell, which only leaves it unchecked."""
        kind = formula.FMLA_TYPE_SHARED if is_shared else formula.FMLA_TYPE_CELL
        with suppress(Exception):
            return formula.decompile_formula(self._book, code, len(code), kind, *at) or ""
        return ""


def _check_chains(data: bytes) -> None:
    """xlrd would follow a damaged chain of short sectors round in a circle for ever."""
    document = compdoc.CompDoc(data, logfile=io.StringIO())
    for entry in document.dirlist:
        if (
            entry.name.lower() in ("workbook", "book")
            and entry.tot_size < document.min_size_std_stream
        ):
            sector, seen = entry.first_SID, set()
            while sector >= 0:
                if sector in seen:
                    raise ValueError("circular chain")
                seen.add(sector)
                sector = document.SSAT[sector]
