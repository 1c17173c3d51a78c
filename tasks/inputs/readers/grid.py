"""The cells of a source as text, before anything is known about their meaning."""

from dataclasses import dataclass

import polars as pl

from tasks.inputs.findings import Note, Unreadable
from tasks.inputs.schema import largest

ROW = "source_row"
FIELDS = "field_count"
# Starts a cell that its source stores as a number, so that 1.234 in it is never ambiguous.
# Cleaning removes this character from text.
NUMBER_TAG = "\x01"

_INVISIBLE = r"\x1b\[[0-9;]*m|[\x00-\x08\x0e-\x1f\x7f\u00ad\u200b\u200e\u200f\u2060\ufeff]"


@dataclass(frozen=True)
class Grid:
    """`cells` has ROW, as the user counts it, and a text column for each of the source's.

    Empty cells are null. A text file may add FIELDS, the number of cells on each line.
    `writes_points` says that whatever made the source would write 1.5 and not 1,5.
    """

    cells: pl.DataFrame
    writes_points: bool = False
    notes: tuple[Note, ...] = ()
    is_text_file: bool = False

    @property
    def places(self) -> list[str]:
        """The names of the source's columns, which are their positions."""
        return [name for name in self.cells.columns if name not in (ROW, FIELDS)]

    @property
    def is_empty(self) -> bool:
        return all(self.cells[place].count() == 0 for place in self.places)


def check_size(rows: int, columns: int) -> None:
    for count, limit, what in [
        (rows, largest.ROWS, "rows"),
        (columns, largest.COLUMNS, "columns"),
        (rows * columns, largest.CELLS, "cells"),
    ]:
        if count > limit:
            raise Unreadable(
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
