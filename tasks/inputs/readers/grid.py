"""The cells of a source as text, before anything is known about their meaning."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from tasks.inputs.findings import Note, Unreadable
from tasks.inputs.schema import largest

ROW = "source_row"
FIELDS = "field_count"
# Starts a cell that its source stores as a number, so that 1.234 in it is never ambiguous.
# Cleaning removes this character from text.
NUMBER_TAG = "\x01"

_INVISIBLE = r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]"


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


@dataclass(frozen=True)
class Grid:
    """`cells` has ROW, as the user counts it, and a text column for each of the source's.

    Empty cells are null. A text file may add FIELDS, the number of cells on each line.
    `writes_points` says that whatever made the source would write 1.5 and not 1,5.

    The rest is for sheets, whose first place is the sheet's `first_column`. `merged` are ranges of
    `cells` that show only their first cell. `unsure` has, by place, the ROWs of formulas whose
    saved value may not be their result.
    """

    cells: pl.DataFrame
    writes_points: bool = False
    notes: tuple[Note, ...] = ()
    is_text_file: bool = False
    first_column: int = 0
    merged: tuple[Area, ...] = ()
    unsure: Mapping[str, Sequence[int]] = field(default_factory=dict)

    @property
    def places(self) -> list[str]:
        """The names of the source's columns, which are their positions."""
        return [name for name in self.cells.columns if name not in (ROW, FIELDS)]

    @property
    def is_empty(self) -> bool:
        return all(self.cells[place].count() == 0 for place in self.places)

    def cell_name(self, row: int, column: int) -> str:
        """As a spreadsheet calls the cell at this position in `cells`."""
        return f"{letters_of(self.first_column + column)}{row + 1}"


def letters_of(column: int) -> str:
    before, last = divmod(column, 26)
    return (letters_of(before - 1) if before else "") + chr(ord("A") + last)


def check_size(rows: int, columns: int) -> None:
    """`rows` are without the header."""
    for count, limit, what in [
        (rows, largest.ROWS, "rows"),
        (columns, largest.COLUMNS, "columns"),
        (rows * columns, largest.CELLS, "cells"),
    ]:
        if count > limit:
            raise TooLarge(
                f"spans more than the limit of {limit:,} {what}. Leave out what the plan does not "
                "need, such as past weeks, other columns or stray cells far from the table."
            )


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


def grid_of_typed(frame: pl.DataFrame, headers: list[str]) -> Grid:
    """A source with typed columns. Its headers become row 0."""
    check_size(frame.height, frame.width)
    body = frame.select(
        _as_cells(pl.nth(index), dtype).alias(str(index))
        for index, dtype in enumerate(frame.dtypes)
    )
    header = pl.DataFrame([headers], schema=body.schema, orient="row")
    return Grid(pl.concat([header, body]).with_row_index(ROW), writes_points=True)


def _as_cells(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_numeric():
        return tag_number(column)
    if isinstance(dtype, pl.Datetime):
        return column.dt.to_string("%Y-%m-%d %H:%M:%S" + ("%:z" if dtype.time_zone else ""))
    if isinstance(dtype, pl.Duration):
        return tag_number(column.dt.total_seconds() / 3600)
    if isinstance(dtype, pl.List | pl.Array) and not dtype.inner.is_nested():
        return clean(column.cast(pl.List(pl.String)).list.join("|"))
    if dtype.is_nested():
        return pl.when(column.is_not_null()).then(pl.lit("#NESTED!"))
    return clean(column.cast(pl.String, strict=False))
