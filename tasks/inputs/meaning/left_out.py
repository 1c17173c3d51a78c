"""Marks the rows that were read but that the plan does not use."""

import math
import re
from collections.abc import Set

import polars as pl

from tasks.common.names import fold, nearest
from tasks.common.weeks import add_weeks
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.quantities import take_off_what_is_done
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import IS_ALL_DONE, LEFT_OUT, PART, PERIOD, SNAPSHOT, VERDICT
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow, Kind, Table
from tasks.inputs.spellings.words import HAS_TOTAL

_RECENT_WEEKS = 4
_MOST_COMPARISONS = 200_000  # of an unknown code with a known one, which take about a second
_NOTED = {
    Reason.TOTAL: "a total",
    Reason.DISCONTINUED: "the past of products that are no longer in products",
    Reason.MADE_TOO_LATE: "made in the plan's first week or later",
    Reason.HINDSIGHT: "for a week before the one that it was made in",
    Reason.SUPERSEDED: "replaced by a forecast that was made later in the same week",
}


def with_reasons(rows: pl.DataFrame, *reasons: pl.Expr) -> pl.DataFrame:
    """Fill LEFT_OUT with the first reason that applies to each row, or else the one that it has."""
    return rows.with_columns(pl.coalesce(*reasons, LEFT_OUT).alias(LEFT_OUT))


def mark_total(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A last row with no code, or one like "All sites", that holds the sum of the rows above it."""
    amounts = [c.name for c in table.columns if c.is_number and c.required]
    codes = [c.name for c in table.columns if c.kind is Kind.CODE]
    is_label = pl.col(codes).str.contains(rf"{HAS_TOTAL}|^all ")
    is_last = (pl.col(ROW) == pl.col(ROW).max()) & pl.all_horizontal(is_label.fill_null(True))
    last, above = rows.filter(is_last), rows.filter(~is_last)
    adds_up = any(math.isclose(last[name].sum(), above[name].sum()) for name in amounts)
    return with_reasons(rows, Reason.TOTAL.where(is_last & adds_up))


def mark_left_out(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    table = reading.table
    reasons = [Reason.TOTAL.where(pl.col(LEFT_OUT) == Reason.TOTAL)]
    if table.is_history:
        reasons += _history_reasons(rows, reading)
    elif table.lists_events:
        is_past = pl.col("week") < reading.first_week
        reasons.append(Reason.DISCONTINUED.where(is_past & _is_gone(rows, reading)))
    elif table.weekly:
        reasons.append(Reason.PAST.where(pl.col("week") < reading.first_week))
    if table.flow is Flow.DEMAND:
        rows = _unless_all_are_over(rows, pl.coalesce(reasons).is_null(), reading)
    if "component" in table.by_name and table.flow:
        is_part = pl.col("component").is_in(list(reading.masters.planned))
        reasons.append(Reason.FILLED.where(is_part & (pl.col(VERDICT).is_null() | table.is_master)))
    reasons.append(pl.col(VERDICT))
    if "planned" in table.by_name:
        reasons.append(Reason.NOT_PLANNED.where(~pl.col("planned")))
    unplanned = list(reading.masters.unplanned)
    reasons += [Reason.NOT_PLANNED.where(pl.col(c).is_in(unplanned)) for c in table.product_columns]
    rows = with_reasons(rows, *reasons)

    for reason, what in _NOTED.items():
        found = rows.select(ROW, LEFT_OUT).filter(pl.col(LEFT_OUT) == reason)
        reading.note("all_rows_read", found, None, f"left out as {what}.")
    if table.parts:
        _report_subtotals(rows, reading)
    return rows


def _unless_all_are_over(rows: pl.DataFrame, is_coming: pl.Expr, reading: Reading) -> pl.DataFrame:
    """A status that would leave no demand at all probably means something else."""
    is_over = pl.col(VERDICT).is_not_null() & ~pl.col(IS_ALL_DONE)
    coming = rows.select(is_over.filter(is_coming)).to_series()
    if coming.is_empty() or not coming.all():
        return rows
    ignore = reading.table.setting("ignore")
    problem = "has only orders that are closed or cancelled, by their status."
    remedy = f"They are planned all the same. Export open ones, or add the status to {ignore}."
    reading.remark("orders_open", problem, remedy, setting=ignore)
    return take_off_what_is_done(rows.with_columns(pl.when(~is_coming).then(VERDICT)))


def _history_reasons(rows: pl.DataFrame, reading: Reading) -> list[pl.Expr]:
    recorded = pl.col("made_in" if "made_in" in rows.columns else "week")
    reasons = [Reason.NOT_PAST.where(recorded >= reading.first_week)]
    if "made_in" in rows.columns:
        reasons = [Reason.MADE_TOO_LATE.where(recorded >= reading.first_week)]
        reasons.append(Reason.HINDSIGHT.where(pl.col("week") < recorded))
        if rows[SNAPSHOT].n_unique() > rows["made_in"].n_unique():
            reasons.append(Reason.SUPERSEDED.where(_is_superseded()))
    if reading.table.flow is Flow.OVERRIDES:  # These are typed, so an unknown code may be a slip.
        return reasons
    # A code that may be misspelt stays, so that the check of codes warns of it: one that still
    # sells, or that is like a known one.
    is_over = recorded.max().over("sku") < add_weeks(reading.first_week, -_RECENT_WEEKS)
    return [*reasons, Reason.DISCONTINUED.where(is_over & _is_gone(rows, reading))]


def _is_gone(rows: pl.DataFrame, reading: Reading) -> pl.Expr:
    known = reading.masters.codes.get("products", set())
    return pl.col("sku").is_in(_unlike(set(rows["sku"].drop_nulls().unique()) - known, known))


def _unlike(codes: Set[str], known: Set[str]) -> list[str]:
    """Those that differ from every known code in more than case, leading zeros or a slip."""

    def plain(code: str) -> str:
        return fold(code.removesuffix(".0")).lstrip("0")

    taken = set(map(plain, known))
    others = sorted(code for code in codes if plain(code) not in taken)
    # One number is as near as the next, so only a name can have a slip in it.
    names = [code for code in others if not re.search(r"\d", code)]
    names = names[: _MOST_COMPARISONS // (len(known) + 1)]
    return list(set(others) - {name for name in names if nearest(name, known, cutoff=0.9)})


def _is_superseded() -> pl.Expr:
    """Rows of one export may be stamped seconds apart, so a time decides only between twins."""
    moment, same = pl.col(SNAPSHOT), ("sku", "made_in", PART)
    day = moment.str.head(len("2026-08-24"))
    return (day < day.max().over(*same, "week")) | (moment < moment.max().over(*same, PERIOD))


def _report_subtotals(rows: pl.DataFrame, reading: Reading) -> None:
    """A row for no warehouse, or for all, that equals the others would double them."""
    key = [PERIOD if name == "week" else name for name in reading.table.key]
    is_unplaced = pl.col(PART).str.contains(r"(?i)^\s*(all\b.*)?$")
    if not rows.select(is_unplaced.any() & ~is_unplaced.all()).item():
        return
    rows, quantity = rows.filter(pl.col(LEFT_OUT).is_null()), pl.col(reading.table.amount or "")
    if reading.has("sellable_from") and not reading.splitting:  # Two lots are often of one size.
        key.append("sellable_from")
    placed = pl.when(~is_unplaced).then(quantity).sum().over(key)
    found = rows.filter(is_unplaced, quantity > 0, quantity.is_close(placed))
    problem = "the quantity is for no one place, and equals the sum of those that are."
    remedy = "Remove the row if it is a total, or else say which place it is for."
    reading.note("subtotals_marked", found, None, problem, remedy)
