"""The cells of a source as text, before anything is known about their meaning."""

from dataclasses import dataclass
from typing import NamedTuple

import polars as pl
from xlsxwriter.utility import xl_rowcol_to_cell

from tasks.inputs.findings import Finding, Unreadable
from tasks.inputs.schema import largest

ROW = "source_row"
FIELDS = "field_count"
# Starts a cell that its source stores as a number, so that 1.234 in it is never ambiguous.
# Cleaning removes this character from text.
NUMBER_TAG = "\x01"

_INVISIBLE = r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]"

Position = tuple[int, int]  # a cell's row and column, counted from 0


class TooLarge(Unreadable):
    """A source is past a size limit."""


class Area(NamedTuple):
    """A rectangle of cells, ends included. Rows and columns count from 0."""

    top: int
    left: int
    bottom: int
    right: int

    @property
    def rows(self) -> range:
        return range(self.top, self.bottom + 1)

    @property
    def columns(self) -> range:
        return range(self.left, self.right + 1)

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)


@dataclass(frozen=True)
class Grid:
    """`cells` has the column ROW, with the row numbers that the user sees, and a text column for
    each of the source's. Empty cells are null. A text file adds FIELDS, each row's count of cells.
    """

    cells: pl.DataFrame
    writes_points: bool = False  # Whatever made the source would write 1.5 and not 1,5.
    notes: tuple[Finding, ...] = ()
    # The rest is for sheets.
    first_column: int = 0  # the number of empty columns that were left out on the left
    merged: tuple[Area, ...] = ()
    unsure: frozenset[Position] = frozenset()  # formulas whose saved value may not be their result

    @property
    def places(self) -> list[str]:
        """The names of the source's columns, which are their positions."""
        return [name for name in self.cells.columns if name not in (ROW, FIELDS)]

    @property
    def filled(self) -> pl.DataFrame:
        """The rows that have anything in them."""
        return self.cells.filter(pl.any_horizontal(pl.col(self.places).is_not_null()))

    @property
    def is_empty(self) -> bool:
        return all(self.cells[place].count() == 0 for place in self.places)

    def cell_name(self, row: int, column: int) -> str:
        """As a spreadsheet calls the cell at this position in `cells`."""
        return xl_rowcol_to_cell(row, self.first_column + column)


def check_size(rows: int, columns: int) -> None:
    """`rows` are without the header."""
    for count, limit, what in [
        (rows, largest.ROWS, "rows"),
        (columns, largest.COLUMNS, "columns"),
        (rows * columns, largest.CELLS, "cells"),
    ]:
        if count > limit:
            raise too_large(limit, what)


def too_large(limit: int, what: str) -> TooLarge:
    return TooLarge(
        f"spans more than the limit of {limit:,} {what}.",
        "Leave out what the plan does not need, such as past weeks, other columns or stray cells "
        "far from the table.",
    )


def most_rows(columns: int) -> int:
    return min(largest.ROWS, largest.CELLS // max(1, columns))


def clean(text: pl.Expr) -> pl.Expr:
    """Without what a reader cannot see, and null if that is all there is."""
    text = text.str.replace_all(_INVISIBLE, "").str.replace_all(r"[^\S\n ]", " ")
    text = text.str.normalize("NFC").str.strip_chars()
    return pl.when(text != "").then(text)


def tag_number(number: pl.Expr) -> pl.Expr:
    digits = number.cast(pl.String).str.replace(r"^(-?\d+)\.0+$", "$1")
    return pl.when(digits != "NaN").then(NUMBER_TAG + digits)


def untag(cell: str) -> str:
    return cell.removeprefix(NUMBER_TAG)


def untagged(column: str) -> pl.Expr:
    return pl.col(column).str.strip_prefix(NUMBER_TAG)
