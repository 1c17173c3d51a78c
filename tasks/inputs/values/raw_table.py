"""From a grid to a table of the raw schema.

Each column comes three times: its value, its text as written, and its fault if it has no value.
Rows that the plan does not use stay, with the reason in LEFT_OUT.
"""

from collections.abc import Set
from dataclasses import dataclass

import polars as pl

from tasks.inputs.findings import Note, Unreadable, quoted
from tasks.inputs.layout.headers import find_header
from tasks.inputs.layout.rows import PART, WEEK_HEADER, Known, lay_out
from tasks.inputs.layout.unread import unit_in_title, unread_columns
from tasks.inputs.readers.grid import ROW, Grid
from tasks.inputs.schema import largest
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.values.cells import dtype_of, fault_of, read_words, text_of, without_empty_words
from tasks.inputs.values.left_out import LEFT_OUT, mark_left_out
from tasks.inputs.values.number_columns import read_numbers
from tasks.inputs.values.returned_fills import ORIGIN, chosen_fills
from tasks.inputs.values.week_columns import PERIOD, SNAPSHOT, read_weeks
from tasks.settings import Settings


@dataclass(frozen=True)
class RawTable:
    """`headers` has the source's header for each column that it gives."""

    rows: pl.DataFrame
    headers: dict[str, str]
    notes: list[Note]


def empty_rows(table: Table) -> pl.DataFrame:
    schema: dict[str, type[pl.DataType]] = {ROW: pl.Int64}
    schema |= dict.fromkeys((WEEK_HEADER, PERIOD, PART, LEFT_OUT), pl.String)
    if "made_in" in table.by_name:
        schema[SNAPSHOT] = pl.String
    for column in table.columns:
        schema[column.name] = dtype_of(column)
        schema |= dict.fromkeys((text_of(column.name), fault_of(column.name)), pl.String)
    return pl.DataFrame(schema=schema)


def raw_table(
    grid: Grid, table: Table, settings: Settings, known: Known, unplanned: Set[str]
) -> RawTable:
    """`known` has the codes of the tables read so far; `unplanned`, the products to leave out."""
    if grid.is_empty and not table.required:
        note = Note(
            "table_has_header", "is empty, and counts as no rows. Is that meant? Add headers."
        )
        return RawTable(empty_rows(table), {name: name for name in table.required_names}, [note])
    options = settings.for_table(table.name)
    header = find_header(grid, table, options)
    rows, notes = lay_out(grid, header, table, options, known)
    _check_row_count(rows.height, table)
    notes += [*grid.notes, *unread_columns(header, table, options)]
    notes += unit_in_title(grid, header, table)

    headers = {name: header.texts[place] for name, place in header.places.items()}
    columns = [column for column in table.columns if column.name in rows.columns]
    named = {c: f"column {quoted(headers.get(c.name, c.name))}" for c in columns}
    codes = {column: known.get(column.refers_to or "", frozenset()) for column in columns}
    rows = rows.with_columns(without_empty_words(column, codes[column]) for column in columns)
    for column in columns:
        if column.kind is Kind.WEEK:
            rows, found = read_weeks(rows, column, named[column], options.date_order, settings)
            notes += found
        elif not column.is_number:
            rows = read_words(rows, column, table, codes[column])
    numbers = {column: named[column] for column in columns if column.is_number}
    rows, found = read_numbers(rows, numbers, options.decimal_mark, grid.writes_points)

    notes += found
    rows = pl.concat([empty_rows(table), rows], how="diagonal_relaxed")
    if ORIGIN in headers:
        rows, found = chosen_fills(rows, settings)
        notes += found
    rows, found = mark_left_out(rows, table, settings, known, unplanned)
    return RawTable(rows, {c.name: headers.get(c.name, c.name) for c in columns}, notes + found)


def _check_row_count(count: int, table: Table) -> None:
    if count > table.most_rows:
        what = table.name if table.most_rows < largest.ROWS else "quantities"
        raise Unreadable(
            f"has {count:,} {what}, which is more than the limit of {table.most_rows:,}. Leave "
            "out those that the plan does not need."
        )
