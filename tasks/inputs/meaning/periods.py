"""Periods that are not whole ISO weeks: months, and the ends of a table by day."""

import datetime as dt
from collections import Counter, defaultdict

import polars as pl

from tasks.common.frames import frame
from tasks.common.weeks import monday_of, week_label
from tasks.inputs.findings import Note
from tasks.inputs.meaning.overdue import is_order_book, lists_orders
from tasks.inputs.meaning.quantities import DONE
from tasks.inputs.meaning.reading import IS_PLANNED, Reading
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.spellings.week_text import last_of_month
from tasks.inputs.values.week_columns import PERIOD

IS_EXTRA = "is_extra"  # a row that the source does not have
_DAYS = "days"
_WORKING_DAYS = 5
_USUAL_SHARE = 0.8  # of the weeks, that have a weekday for it to be expected in all


def spread_months(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A row for each week that a month has days in, with those days' share."""
    if reading.options.period != "months":
        return rows
    pieces = []
    months = rows.filter(pl.col("week").is_not_null())[PERIOD].unique().sort()
    firsts = list(map(dt.date.fromisoformat, months))
    if len(firsts) > 2 and len({first.month % 3 for first in firsts}) == 1:
        problem = "has dates that are a quarter or more apart. Give a quantity for each month."
        reading.notes.append(Note("dates_clear", problem))
    for month, first in zip(months, firsts, strict=True):
        days = [first.replace(day=day + 1) for day in range(last_of_month(first).day)]
        for week, count in Counter(map(week_label, days)).items():
            start = max(first, monday_of(week)).isoformat()
            is_extra = week != week_label(days[-1])
            pieces.append((month, week, start, count, count / len(days), is_extra))
    columns = {
        PERIOD: str,
        "own_week": str,
        "start": str,
        _DAYS: int,
        "share": float,
        IS_EXTRA: bool,
    }
    rows = rows.join(frame(pieces, **columns), PERIOD, "left", maintain_order="left_right")
    amounts = [name for name in ("quantity", DONE) if name in rows.columns]
    return rows.with_columns(
        pl.col(amounts) * pl.col("share").fill_null(1),
        pl.col("own_week").alias("week"),
        pl.col("start").alias(PERIOD),
    )


def mark_partial_weeks(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A part of a week would pass for a poor week, and be repeated or learnt from."""
    table, choice = reading.table, reading.options.partial_weeks
    is_sales = table.name == "sales_history"
    is_extended = table.flow is Flow.DEMAND and reading.settings.demand_after_forecast != "zero"
    if choice == "keep" or not (is_sales or (is_extended and not lists_orders(reading))):
        return rows
    planned = rows.select(pl.col("week", PERIOD, *{_DAYS} & {*rows.columns}).filter(IS_PLANNED))
    if planned["week"].drop_nulls().n_unique() < 2:
        return rows
    first, *_, last = planned["week"].drop_nulls().unique().sort()
    if _DAYS in rows.columns:
        days = planned.filter(pl.col("week") == last).unique(PERIOD)[_DAYS].sum()
        partial = {last: int(days)} if days < 7 else {}
    else:
        partial = _partial_ends(rows)
    for week, days in partial.items():
        if week not in (first, last) or week >= reading.week_after_plan:
            continue
        found = rows.filter(IS_PLANNED, pl.col("week") == week)
        # Nothing would stand in for the first week's demand, and due dates may be of real orders.
        is_kept = not is_sales and (week == first or (is_order_book(reading) and not choice))
        is_usual = choice or _DAYS in rows.columns or (is_sales and week == first)
        problem = (
            f"{week} has only {days} day(s), with {reading.total(found['quantity'])}, and "
            f"{'is planned as a whole week' if is_kept else 'is left out'}. To decide, set "
            f"{reading.setting('partial_weeks', 'keep')} or "
            f"{reading.setting('partial_weeks', 'leave_out')}."
        )
        reading.note("all_rows_read" if is_usual else "weeks_whole", found, None, problem)
        if not is_kept:
            # Even a row of a product that is not planned would make the forecast reach that week.
            is_in = (pl.col("week") == week) & (
                IS_PLANNED | (pl.col(LEFT_OUT) == Reason.NOT_PLANNED.value)
            )
            reason = pl.when(is_in).then(pl.lit(Reason.PARTIAL_WEEK.value)).otherwise(LEFT_OUT)
            rows = rows.with_columns(reason.alias(LEFT_OUT))
    return rows


def _partial_ends(rows: pl.DataFrame) -> dict[str, int]:
    """The first and last week of a daily table, with their days, if they stop short."""
    days = defaultdict(set)
    pairs = rows.lazy().filter(IS_PLANNED | (pl.col(LEFT_OUT) == Reason.PAST.value))
    pairs = pairs.select("week", pl.col(PERIOD).str.head(10)).drop_nulls().unique()
    for week, period in pairs.collect().rows():
        if "W" in period:
            return {}
        days[week].add((dt.date.fromisoformat(period) - monday_of(week)).days)
    if len(days) < 2:
        return {}
    first, *middle, last = sorted(days)
    whole = middle or [max(first, last, key=lambda week: len(days[week]))]
    counts = Counter(day for week in whole for day in days[week])
    usual = [day for day, count in counts.items() if count >= _USUAL_SHARE * len(whole)]
    if len(usual) < _WORKING_DAYS:
        return {}
    ends = {first: min(days[first]) > min(usual), last: max(days[last]) < max(usual)}
    return {week: len(days[week]) for week, is_short in ends.items() if is_short}
