"""Marks the rows that were read but that the plan does not use."""

import math
from collections.abc import Set

import polars as pl

from tasks.common.weeks import add_weeks
from tasks.inputs.findings import Note, rows_named
from tasks.inputs.layout.rows import PART, Known
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.spellings.words import HAS_TOTAL
from tasks.inputs.values.week_columns import PERIOD, SNAPSHOT
from tasks.settings import Settings

LEFT_OUT = "left_out"
_DONE = r"(?i)^(closed|cancell?ed|completed?|done|delivered|deleted|rejected)$"
_RECENT_WEEKS = 4
_NOTED = {
    "total": "a total",
    "closed": "closed or cancelled",
    "discontinued": "the past of products that are no longer in products",
    "made too late": "made in the plan's first week or later",
    "hindsight": "for a week before the one that it was made in",
    "superseded": "replaced by a forecast that was made later in the same week",
}


def mark_left_out(
    rows: pl.DataFrame, table: Table, settings: Settings, known: Known, unplanned: Set[str]
) -> tuple[pl.DataFrame, list[Note]]:
    """Fill LEFT_OUT with the first reason that applies to each row, or else the one that it has."""
    assert settings.first_week
    reasons, notes = {"total": _is_sum_of_the_rest(rows, table)}, []
    if table.is_history:
        reasons |= _history_reasons(rows, table, settings.first_week, known.get("products", set()))
    elif table.weekly:
        reasons["past"] = pl.col("week") < settings.first_week
    if "status" in table.by_name:
        is_closed = pl.col("status").str.contains(_DONE).fill_null(False)
        coming = rows.filter(~pl.any_horizontal(reasons.values()).fill_null(False))
        if table.required and coming.height and coming.filter(~is_closed).is_empty():
            message = (
                "has only orders that are closed or cancelled, by their status. They are planned "
                f"all the same. Export open ones, or add the status to tables.{table.name}.ignore."
            )
            notes.append(Note("orders_open", message))
        else:
            reasons["closed"] = is_closed
    if "planned" in table.by_name:
        reasons["not planned"] = ~pl.col("planned")
    if products := [column.name for column in table.columns if column.refers_to == "products"]:
        reasons["not planned"] = pl.any_horizontal(pl.col(products).is_in(list(unplanned)))
    why = pl.coalesce(pl.when(applies).then(pl.lit(why)) for why, applies in reasons.items())
    rows = rows.with_columns(why.fill_null(pl.col(LEFT_OUT)).alias(LEFT_OUT))

    for reason, what in _NOTED.items():
        if numbers := _row_numbers(rows.filter(pl.col(LEFT_OUT) == reason)):
            notes.append(Note("all_rows_read", f"{rows_named(numbers)}: left out as {what}."))
    return rows, notes + (_possible_subtotals(rows, table) if table.parts else [])


def _history_reasons(
    rows: pl.DataFrame, table: Table, first_week: str, products: Set[str]
) -> dict[str, pl.Expr]:
    if "made_in" in table.by_name:
        recorded = pl.col("made_in")
        has_twins = rows[SNAPSHOT].n_unique() > rows["made_in"].n_unique()
        reasons = {
            "made too late": recorded >= first_week,
            "hindsight": pl.col("week") < recorded,
            "superseded": _is_superseded() if has_twins else pl.lit(False),
        }
    else:
        recorded = pl.col("week")
        reasons = {"not past": recorded >= first_week}
    # A code that still sells must be known, since it may be misspelt.
    is_over = recorded.max().over("sku") < add_weeks(first_week, -_RECENT_WEEKS)
    return reasons | {"discontinued": is_over & ~pl.col("sku").is_in(list(products))}


def _is_superseded() -> pl.Expr:
    """Rows of one export may be stamped seconds apart, so a time decides only between twins."""
    moment, same = pl.col(SNAPSHOT), ("sku", "made_in", PART)
    day = moment.str.head(len("2026-08-24"))
    return (day < day.max().over(*same, "week")) | (moment < moment.max().over(*same, PERIOD))


def _row_numbers(rows: pl.DataFrame) -> list[int]:
    return rows[ROW].unique().sort().to_list()


def _is_sum_of_the_rest(rows: pl.DataFrame, table: Table) -> pl.Expr:
    """A last row with no code, or one like "All sites", that holds the sum of the rows above it."""
    amounts = [c.name for c in table.columns if c.is_number and c.required]
    codes = [c.name for c in table.columns if c.kind is Kind.CODE]
    is_label = pl.col(codes).str.contains(rf"{HAS_TOTAL}|^all ")
    is_last = (pl.col(ROW) == pl.col(ROW).max()) & pl.all_horizontal(is_label.fill_null(True))
    last, above = rows.filter(is_last), rows.filter(~is_last)
    adds_up = any(math.isclose(last[name].sum(), above[name].sum()) for name in amounts)
    return is_last & adds_up


def _possible_subtotals(rows: pl.DataFrame, table: Table) -> list[Note]:
    """A row for no warehouse, or for all, that equals the others would double them."""
    if rows[PART].n_unique() < 2:
        return []
    key = [PERIOD if name == "week" else name for name in table.key]
    is_unplaced = pl.col(PART).str.contains(r"(?i)^\s*(all\b.*)?$")
    quantity = pl.col("quantity")
    placed = pl.when(~is_unplaced).then(quantity).sum().over(key)
    doubles = is_unplaced & (quantity > 0) & quantity.is_close(placed)
    if numbers := _row_numbers(rows.filter(pl.col(LEFT_OUT).is_null()).filter(doubles)):
        message = (
            f"{rows_named(numbers)}: the quantity is for no one place, and equals the sum of those "
            "that are. Remove the row if it is a total, or else say which place it is for."
        )
        return [Note("subtotals_marked", message)]
    return []
