"""From a grid to a table of the raw schema.

Each column comes three times: its value, its text as written, and its fault if it has no value.
Rows that the plan does not use stay, with the reason in LEFT_OUT.
"""

from dataclasses import dataclass, replace

import polars as pl

from tasks.inputs.findings import Note, quoted
from tasks.inputs.layout.headers import find_header
from tasks.inputs.layout.rows import PART, WEEK_HEADER, lay_out
from tasks.inputs.layout.unread import unit_in_title, unread_columns
from tasks.inputs.meaning.reading import Masters, Reading
from tasks.inputs.meaning.steps import interpret
from tasks.inputs.meaning.totals import Total, totals_of
from tasks.inputs.readers.grid import ROW, Grid, TooLarge, untagged
from tasks.inputs.schema import largest
from tasks.inputs.schema.reasons import LEFT_OUT, PLANNED, Reason
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.values.cells import dtype_of, fault_of, read_words, text_of, without_empty_words
from tasks.inputs.values.number_columns import read_numbers
from tasks.inputs.values.week_columns import PERIOD, SNAPSHOT, read_weeks
from tasks.settings import Settings
from tasks.settings.inputs import DecimalMark


@dataclass(frozen=True)
class RawTable:
    """`headers` has the source's header for each column that it gives: none in a wide layout."""

    rows: pl.DataFrame
    headers: dict[str, str | None]
    notes: list[Note]
    totals: list[Total]


def empty_rows(table: Table) -> pl.DataFrame:
    schema: dict[str, type[pl.DataType]] = {ROW: pl.Int64}
    schema |= dict.fromkeys((WEEK_HEADER, PERIOD, PART, LEFT_OUT), pl.String)
    if "made_in" in table.by_name:
        schema[SNAPSHOT] = pl.String
    for column in table.columns:
        schema[column.name] = dtype_of(column)
        schema |= dict.fromkeys((text_of(column.name), fault_of(column.name)), pl.String)
    return pl.DataFrame(schema=schema)


def raw_table(grid: Grid, table: Table, settings: Settings, masters: Masters) -> RawTable:
    """`masters` has what the tables read so far have told, and gets what this one tells."""
    if grid.is_empty and not table.required:
        note = Note(
            "table_has_header", "is empty, and counts as no rows. Is that meant? Add headers."
        )
        if table.is_master:
            masters.codes[table.name] = set()
        totals: list[Total] = [(PLANNED, 0, 0.0 if table.flow else None)]
        return RawTable(empty_rows(table), dict.fromkeys(table.required_names), [note], totals)
    options = settings.for_table(table.name)
    header = find_header(grid, table, options, masters.subjects_of(table))
    laid_out = lay_out(grid, header, table, options, masters.codes)
    _check_row_count(laid_out.rows.height, table)
    notes = [*laid_out.notes, *grid.notes, *unit_in_title(grid, header, table)]
    reading = Reading(table, settings, options, header, laid_out.body, masters, notes)

    headers = {
        name: header.texts.get(header.places.get(name, ""))
        for name in table.by_name
        if name in laid_out.rows.columns
    }
    rows, marks = _typed(laid_out.rows, headers, reading, grid.writes_points)
    rows = interpret(pl.concat([empty_rows(table), rows], how="diagonal_relaxed"), reading)
    notes += unread_columns(header, table, options, reading.consulted)
    aside = _with_amounts(laid_out.aside, table, marks, grid.writes_points)
    _remember(rows, aside, reading)
    totals = totals_of(rows, aside, reading)
    return RawTable(rows.select(empty_rows(table).columns), headers, notes, totals)


def _typed(
    rows: pl.DataFrame, headers: dict[str, str | None], reading: Reading, writes_points: bool
) -> tuple[pl.DataFrame, dict[str, DecimalMark]]:
    table = reading.table
    columns = [table.by_name[name] for name in headers]
    codes = {c: reading.masters.codes.get(c.refers_to or "", set()) for c in columns}
    rows = rows.with_columns(without_empty_words(column, codes[column]) for column in columns)
    for column in columns:
        if column.kind is Kind.WEEK:
            rows, notes = read_weeks(rows, column, headers[column.name], table, reading.settings)
            reading.notes.extend(notes)
        elif not column.is_number:
            rows = read_words(rows, column, table, codes[column])
    numbers = {c: f"column {quoted(headers[c.name] or c.name)}" for c in columns if c.is_number}
    rows, notes, marks = read_numbers(rows, numbers, reading.options.decimal_mark, writes_points)
    reading.notes.extend(notes)
    return rows, marks


def _with_amounts(
    aside: pl.DataFrame, table: Table, marks: dict[str, DecimalMark], writes_points: bool
) -> pl.DataFrame:
    """Rows that were set aside are only added up, so nothing in them is a fault."""
    if not (table.flow and table.amount):
        return aside
    if table.amount not in aside.columns:
        return aside.with_columns(pl.lit(0.0).alias(table.amount))
    column = replace(table.by_name[table.amount], whole=False)
    return read_numbers(aside, {column: ""}, marks.get(column.name), writes_points)[0]


def _remember(rows: pl.DataFrame, aside: pl.DataFrame, reading: Reading) -> None:
    table, masters = reading.table, reading.masters
    if not table.is_master:
        return
    code = table.key[0]
    masters.codes[table.name] = set(rows[code].drop_nulls())
    if table.name == "components":
        masters.units = dict(rows.select(code, "unit").drop_nulls().rows())
    if table.name == "products":
        excluded = aside.filter(pl.col(LEFT_OUT) == Reason.EXCLUDED.value).select(untagged(code))
        masters.unplanned = set(excluded[code].drop_nulls()) - masters.codes[table.name]
        masters.unplanned |= set(rows.filter(pl.col(LEFT_OUT).is_not_null())[code].drop_nulls())


def _check_row_count(count: int, table: Table) -> None:
    if count > table.most_rows:
        what = table.name if table.most_rows < largest.ROWS else "quantities"
        raise TooLarge(
            f"has {count:,} {what}, which is more than the limit of {table.most_rows:,}. Leave "
            "out those that the plan does not need."
        )
