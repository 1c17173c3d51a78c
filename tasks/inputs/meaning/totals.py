"""Accounts for every row and every jar that was read."""

import polars as pl

from tasks.inputs.layout.reading import Reading, Total
from tasks.inputs.schema.marks import DONE, IS_ADDED, IS_PLANNED, LEFT_OUT
from tasks.inputs.schema.reasons import PLANNED, Reason
from tasks.inputs.schema.terms import Flow


def totals_of(rows: pl.DataFrame, aside: pl.DataFrame, reading: Reading) -> list[Total]:
    """What is planned, and then what is not, by reason. Together they are what was read."""
    table = reading.table
    name = table.amount if table.flow else None
    amount = pl.col(name).fill_null(0) if name and name in aside.columns else pl.lit(0.0)
    reason = pl.coalesce(LEFT_OUT, *_unused(reading))
    rows = rows.select(*table.key, reason, DONE, amount=amount, counts=~pl.col(IS_ADDED))
    both = pl.concat([rows, aside.select(LEFT_OUT, amount=amount, counts=True)], how="diagonal")
    sums = both.group_by(pl.col(LEFT_OUT).fill_null(PLANNED)).agg(pl.sum("counts", "amount"))
    totals = {PLANNED: (0, 0.0)} | {reason: (count, total) for reason, count, total in sums.rows()}
    netted = rows.filter(IS_PLANNED).group_by(table.key).agg(pl.sum("amount"))
    if below := float(netted["amount"].clip(None, 0).sum()):
        totals[PLANNED] = totals[PLANNED][0], totals[PLANNED][1] - below
        totals[Reason.BELOW_ZERO] = 0, below
    if done := rows[DONE].sum():
        totals[Reason.DONE] = 0, done
    return [
        (str(reason), totals[reason][0], round(totals[reason][1], 6) if name else None)
        for reason in (PLANNED, *Reason)
        if reason in totals
    ]


def _unused(reading: Reading) -> list[pl.Expr]:
    """Why a row is not planned although it stays to be checked."""
    table, known = reading.table, list(reading.masters.codes.get("products", ()))
    reasons = [Reason.UNKNOWN_PRODUCT.where(~pl.col(c).is_in(known)) for c in table.product_columns]
    if table.weekly and table.flow is not Flow.SALES:
        reasons.append(Reason.AFTER_THE_PLAN.where(pl.col("week") >= reading.week_after_plan))
    return reasons
