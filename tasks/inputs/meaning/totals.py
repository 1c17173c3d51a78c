"""Accounts for every row and every jar that was read."""

import polars as pl

from tasks.inputs.meaning.periods import IS_EXTRA
from tasks.inputs.meaning.quantities import DONE
from tasks.inputs.meaning.reading import IS_PLANNED, Reading
from tasks.inputs.schema.reasons import LEFT_OUT, PLANNED, Reason
from tasks.inputs.schema.terms import Flow

Total = tuple[str, int, float | None]  # a reason, its rows and their quantity


def totals_of(rows: pl.DataFrame, aside: pl.DataFrame, reading: Reading) -> list[Total]:
    """What is planned, and then what is not, by reason. Together they are what was read."""
    table = reading.table
    name = table.amount if table.flow else None
    amount = pl.col(name).fill_null(0) if name else pl.lit(0.0)
    counts = ~pl.col(IS_EXTRA).fill_null(False) if IS_EXTRA in rows.columns else pl.lit(True)
    rows = rows.with_columns(
        pl.col(LEFT_OUT).fill_null(_unused(reading)), amount=amount, counts=counts
    )
    aside = aside.with_columns(amount=amount, counts=True)
    sums = (
        pl.concat(part.select(LEFT_OUT, "counts", "amount") for part in (rows, aside))
        .group_by(pl.col(LEFT_OUT).fill_null(PLANNED))
        .agg(pl.col("counts", "amount").sum())
    )
    totals = {PLANNED: (0, 0.0)} | {reason: (count, total) for reason, count, total in sums.rows()}
    if name:
        netted = (
            rows.select(*table.key, "amount", LEFT_OUT)
            .filter(IS_PLANNED)
            .group_by(table.key)
            .agg(pl.col("amount").sum())
        )
        if below := float(netted["amount"].clip(None, 0).sum()):
            totals[PLANNED] = totals[PLANNED][0], totals[PLANNED][1] - below
            totals[Reason.BELOW_ZERO] = 0, below
    if DONE in rows.columns and (done := rows[DONE].sum()):
        totals[Reason.DONE] = 0, done
    return [
        (str(reason), totals[reason][0], round(totals[reason][1], 6) if name else None)
        for reason in (PLANNED, *Reason)
        if reason in totals
    ]


def _unused(reading: Reading) -> pl.Expr:
    """Why a row is not planned although it stays to be checked."""
    table = reading.table
    reason = pl.lit(None, pl.String)
    if table.weekly and table.flow is not Flow.SALES:
        is_after = pl.col("week") >= reading.week_after_plan
        reason = pl.when(is_after).then(pl.lit(Reason.AFTER_THE_PLAN.value))
    if codes := table.product_columns:
        is_known = pl.col(codes).is_in(list(reading.masters.codes.get("products", ())))
        is_unknown = ~pl.all_horizontal(is_known.fill_null(True))
        reason = pl.when(is_unknown).then(pl.lit(Reason.UNKNOWN_PRODUCT.value)).otherwise(reason)
    return reason
