"""What the reader of each workbook format gives."""

import re
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple, Protocol

import polars as pl

from tasks.inputs.readers.grid import Area, clean, tag_number

Position = tuple[int, int]  # row and column, from 0
CELLS = pl.Schema({"row": pl.Int64, "column": pl.Int64, "text": pl.String, "number": pl.Float64})


class Calculation(Enum):
    """What a workbook says about the values that are saved with its formulas."""

    DONE = auto()  # by Excel
    UNKNOWN = auto()  # LibreOffice saves the values that it found, without calculating them
    PENDING = auto()  # left to whoever opens it
    MANUAL = auto()  # done once, but maybe not since the last change


class Formula(NamedTuple):
    """`text` is as Excel writes it. A shared formula was written for a cell `shift` before."""

    text: str
    has_value: bool = True
    shift: Position = (0, 0)


@dataclass
class Sheet:
    """Each of `columns` starts at the first row, and may end early."""

    columns: dict[int, pl.Series]
    merged: list[Area]
    formulas: dict[Position, Formula]
    calculation: Calculation

    def cell(self, row: int, column: int) -> str | None:
        cells = self.columns.get(column, ())
        return cells[row] if 0 <= row < len(cells) else None

    def write(self, cells: pl.DataFrame) -> None:
        """`cells` has the schema CELLS."""
        value = pl.coalesce(tag_number(pl.col("number")), clean(pl.col("text")))
        for (column,), part in cells.select("row", "column", value=value).group_by("column"):
            old = self.columns.get(column, pl.Series(dtype=pl.String))
            lacking = max(0, part.select(pl.max("row")).item() + 1 - len(old))
            new = old.extend_constant(None, lacking)
            self.columns[column] = new.scatter(part["row"], part["value"])

    def write_texts(self, texts: dict[Position, str]) -> None:
        self.write(
            pl.DataFrame([(*at, text, None) for at, text in texts.items()], CELLS, orient="row")
        )

    def add_array(self, area: Area, formula: Formula) -> None:
        """One formula fills the area. Its writer may have saved a value for the first cell only."""
        height = max(map(len, self.columns.values()), default=0)
        width = max(self.columns, default=0) + 1
        rest = Formula(f"{{{formula.text}}}", formula.has_value)
        for row in range(area.top, min(area.bottom + 1, height)):
            for column in range(area.left, min(area.right + 1, width)):
                self.formulas[row, column] = rest
        self.formulas[area.top, area.left] = formula


class Book(Protocol):
    names: list[str]

    def sheet(self, name: str) -> Sheet: ...


def column_of(letters: str) -> int:
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def area_of(reference: str) -> Area:
    """Of B2:C3, or of B2."""
    corners = re.findall(r"([A-Za-z]+)\$?(\d+)", reference)
    rows = [int(row) - 1 for _, row in corners]
    columns = [column_of(letters) for letters, _ in corners]
    return Area(min(rows), min(columns), max(rows), max(columns))


def attribute(xml: pl.Expr, name: str) -> pl.Expr:
    """Of the element whose start tag `xml` begins in. `name` is a pattern."""
    found = xml.str.extract(rf"""^(?:[^>"']|"[^"]*"|'[^']*')*?\s{name}\s*=\s*("[^"]*"|'[^']*')""")
    return found.str.slice(1).str.head(-1)
