"""Marks the rows that were read but that the plan does not use."""

import math

import polars as pl

from tasks.common.weeks import add_weeks
from tasks.inputs.findings import Note
from tasks.inputs.layout.rows import PART
from tasks.inputs.meaning.reading import IS_ALL_DONE, IS_PLANNED, VERDICT, Reading
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.terms import Flow, Kind, Table
from tasks.inputs.spellings.words import HAS_TOTAL
from tasks.inputs.values.week_columns import PERIOD, SNAPSHOT

_RECENT_WEEKS = 4
_NOTED = {
    Reason.TOTAL: "a total",
    Reason.DISCONTINUED: "the past of products that are no longer in products",
    Reason.MADE_TOO_LATE: "made in the plan's first week or later",
    Reason.HINDSIGHT: "for a week before the one that it was made in",
    Reason.SUPERSEDED: "replaced by a forecast that was made later in the same week",
}

Reasons = list[tuple[pl.Expr, str | pl.Expr]]


def mark_total(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    return _with_reasons(rows, [(_is_sum_of_the_rest(rows, table), Reason.TOTAL)])


def mark_left_out(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Fill LEFT_OUT with the first reason that applies to each row, or else the one that it has."""
    table = reading.table
    reasons: Reasons = [(pl.col(LEFT_OUT) == Reason.TOTAL.value, Reason.TOTAL)]
    if table.is_history:
        reasons += _history_reasons(rows, reading)
    elif table.weekly:
        reasons.append((pl.col("week") < reading.first_week, Reason.PAST))
    if table.flow is Flow.DEMAND and _are_all_over(rows, _first_that_applies(reasons).is_null()):
        message = (
            "has only orders that are closed or cancelled, by their status. They are planned "
            f"all the same. Export open ones, or add the status to tables.{table.name}.ignore."
        )
        reading.notes.append(Note("orders_open", message))
    else:
        reasons.append((pl.lit(True), pl.col(VERDICT)))
    if "planned" in table.by_name:
        reasons.append((~pl.col("planned"), Reason.NOT_PLANNED))
    if table.product_columns:
        is_unplanned = pl.col(table.product_columns).is_in(list(reading.masters.unplanned))
        reasons.append((pl.any_horizontal(is_unplanned), Reason.NOT_PLANNED))
    rows = _with_reasons(rows, reasons)

    for reason, what in _NOTED.items():
        if not (found := rows.filter(pl.col(LEFT_OUT) == reason.value)).is_empty():
            reading.note("all_rows_read", found, None, f"left out as {what}.")
    if table.parts:
        _report_subtotals(rows, reading)
    return rows


def _first_that_applies(reasons: Reasons) -> pl.Expr:
    return pl.coalesce(
        pl.when(applies).then(why if isinstance(why, pl.Expr) else pl.lit(str(why)))
        for applies, why in reasons
    )


def _with_reasons(rows: pl.DataFrame, reasons: Reasons) -> pl.DataFrame:
    reason = _first_that_applies(reasons).fill_null(pl.col(LEFT_OUT))
    return rows.with_columns(reason.alias(LEFT_OUT))


def _are_all_over(rows: pl.DataFrame, is_coming: pl.Expr) -> bool:
    is_over = pl.col(VERDICT).is_not_null()
    if IS_ALL_DONE in rows.columns:  # Only a status may be there for no reason.
        is_over &= ~pl.col(IS_ALL_DONE)
    coming = rows.select(is_over.filter(is_coming)).to_series()
    return not coming.is_empty() and coming.all()


def _history_reasons(rows: pl.DataFrame, reading: Reading) -> Reasons:
    first_week = reading.first_week
    reasons: Reasons
    if "made_in" in reading.table.by_name:
        recorded = pl.col("made_in")
        has_twins = rows[SNAPSHOT].n_unique() > rows["made_in"].n_unique()
        reasons = [
            (recorded >= first_week, Reason.MADE_TOO_LATE),
            (pl.col("week") < recorded, Reason.HINDSIGHT),
            (_is_superseded() if has_twins else pl.lit(False), Reason.SUPERSEDED),
        ]
    else:
        recorded = pl.col("week")
        reasons = [(recorded >= first_week, Reason.NOT_PAST)]
    # A code that still sells must be known, since it may be misspelt.
    is_over = recorded.max().over("sku") < add_weeks(first_week, -_RECENT_WEEKS)
    is_known = pl.col("sku").is_in(list(reading.masters.codes.get("products", ())))
    return [*reasons, (is_over & ~is_known, Reason.DISCONTINUED)]


def _is_superseded() -> pl.Expr:
    """Rows of one export may be stamped seconds apart, so a time decides only between twins."""
    moment, same = pl.col(SNAPSHOT), ("sku", "made_in", PART)
    day = moment.str.head(len("2026-08-24"))
    return (day < day.max().over(*same, "week")) | (moment < moment.max().over(*same, PERIOD))


def _is_sum_of_the_rest(rows: pl.DataFrame, table: Table) -> pl.Expr:
    """A last row with no code, or one like "All sites", that holds the sum of the rows above it."""
    amounts = [c.name for c in table.columns if c.is_number and c.required]
    codes = [c.name for c in table.columns if c.kind is Kind.CODE]
    is_label = pl.col(codes).str.contains(rf"{HAS_TOTAL}|^all ")
    is_last = (pl.col(ROW) == pl.col(ROW).max()) & pl.all_horizontal(is_label.fill_null(True))
    last, above = rows.filter(is_last), rows.filter(~is_last)
    adds_up = any(math.isclose(last[name].sum(), above[name].sum()) for name in amounts)
    return is_last & adds_up


def _report_subtotals(rows: pl.DataFrame, reading: Reading) -> None:
    """A row for no warehouse, or for all, that equals the others would double them."""
    key = [PERIOD if name == "week" else name for name in reading.table.key]
    is_unplaced = pl.col(PART).str.contains(r"(?i)^\s*(all\b.*)?$")
    if not rows.select(is_unplaced.any() & ~is_unplaced.all()).item():
        return
    quantity = pl.col("quantity")
    placed = pl.when(~is_unplaced).then(quantity).sum().over(key)
    doubles = is_unplaced & (quantity > 0) & quantity.is_close(placed)
    if not (found := rows.filter(IS_PLANNED).filter(doubles)).is_empty():
        problem = (
            "the quantity is for no one place, and equals the sum of those that are. Remove the "
            "row if it is a total, or else say which place it is for."
        )
        reading.note("subtotals_marked", found, None, problem)
