"""From a grid to a table of the raw schema.

Each column comes three times: its value, its text as written, and its fault if it has no value.
Rows that the plan does not use stay, with the reason in LEFT_OUT.
"""

from dataclasses import replace
from functools import cache

import polars as pl

from tasks.inputs.layout.headers import find_header
from tasks.inputs.layout.reading import Masters, Reading
from tasks.inputs.layout.rows import lay_out
from tasks.inputs.layout.unread import report_unit_in_title, report_unread_columns
from tasks.inputs.meaning.expiry import with_expired_masters
from tasks.inputs.meaning.steps import interpret
from tasks.inputs.meaning.till_lines import by_week
from tasks.inputs.meaning.totals import totals_of
from tasks.inputs.readers.grid import ROW, Grid, TooLarge, untagged
from tasks.inputs.schema import largest
from tasks.inputs.schema.marks import (
    DONE,
    IS_OVERDUE,
    IS_PLANNED,
    LEFT_OUT,
    PART,
    PERIOD,
    SNAPSHOT,
    STILL_OPEN,
    VERDICT,
    WEEK_HEADER,
)
from tasks.inputs.schema.reasons import PLANNED, Reason
from tasks.inputs.schema.terms import Flow, Kind, Table
from tasks.inputs.values.cells import dtype_of, fault_of, read_words, text_of, without_empty_words
from tasks.inputs.values.number_columns import read_numbers, read_with_mark
from tasks.inputs.values.week_columns import read_weeks


@cache
def empty_rows(table: Table) -> pl.DataFrame:
    schema: dict[str, type[pl.DataType]] = {ROW: pl.Int64}
    schema |= dict.fromkeys((WEEK_HEADER, PERIOD, SNAPSHOT, PART, LEFT_OUT), pl.String)
    if table.flow in (Flow.FILLS, Flow.ORDERS, Flow.RECEIPTS):
        schema |= {STILL_OPEN: pl.Float64, DONE: pl.Float64, VERDICT: pl.String}
        schema[IS_OVERDUE] = pl.Boolean
    for column in table.columns:
        schema[column.name] = dtype_of(column)
        schema |= dict.fromkeys((text_of(column.name), fault_of(column.name)), pl.String)
    return pl.DataFrame(schema=schema)


def raw_table(grid: Grid, reading: Reading) -> pl.DataFrame:
    """The rows. All else that there is to know of the table goes into `reading`."""
    table = reading.table
    empty = empty_rows(table)
    if grid.is_empty and not table.required:
        problem, remedy = "is empty, and counts as no rows.", "Is that meant? Add headers."
        reading.remark("table_has_header", problem, remedy)
        reading.given = dict.fromkeys(table.required_names)
        reading.totals = [(PLANNED, 0, 0.0 if table.flow else None)]
        return empty
    reading.header = header = find_header(grid, reading)
    rows = lay_out(grid, reading)
    rows, aside = rows.filter(IS_PLANNED), rows.filter(~IS_PLANNED)
    if rows.height > table.most_rows:
        what = table.name if table.most_rows < largest.ROWS else "quantities"
        problem = (
            f"has {rows.height:,} {what}, which is more than the limit of {table.most_rows:,}."
        )
        raise TooLarge(problem, "Leave out those that the plan does not need.")
    reading.findings += grid.notes
    report_unit_in_title(grid, reading)

    given = [column for column in table.columns if column.name in rows.columns]
    rows = rows.with_columns(without_empty_words(column, reading) for column in given)
    for column in (column for column in given if not column.is_number):
        read = read_weeks if column.kind is Kind.WEEK else read_words
        rows = read(rows, column, reading)
    rows = read_numbers(rows, [c for c in given if c.is_number], reading, grid.writes_points)

    rows = interpret(pl.concat([empty, rows], how="diagonal_relaxed"), reading)
    report_unread_columns(reading)
    if table.flow and table.amount in aside.columns:  # These are only added up, and never checked.
        amount = replace(table.by_name[table.amount], whole=False)
        aside = read_with_mark(aside, amount, reading.decimal_marks[amount.name])
    if table.is_master:
        _remember(rows, aside, table, reading.masters)
    reading.given = {c.name: header.texts.get(header.places.get(c.name, "")) for c in given}
    reading.totals = totals_of(rows, aside, reading)
    reading.body = pl.DataFrame()  # It may be large, and is not needed again.
    return by_week(with_expired_masters(rows, table).select(empty.columns), reading)


def _remember(rows: pl.DataFrame, aside: pl.DataFrame, table: Table, masters: Masters) -> None:
    code = table.key[0]
    masters.codes[table.name] = set(rows[code].drop_nulls())
    if table.name == "components":
        masters.units = dict(rows.select(code, "unit").drop_nulls().rows()) | masters.units
    if table.name == "products":
        excluded = aside.filter(pl.col(LEFT_OUT) == Reason.EXCLUDED).select(untagged(code))
        masters.unplanned = set(excluded[code].drop_nulls()) - masters.codes[table.name]
        masters.unplanned |= set(rows.filter(~IS_PLANNED)[code].drop_nulls())
        masters.units = dict.fromkeys(masters.planned, "jars")  # as parts of kits
