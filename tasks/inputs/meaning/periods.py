"""Periods that are not whole ISO weeks: months, and the ends of a table by day."""

import datetime as dt
from collections import Counter, defaultdict

import polars as pl

from tasks.common.frames import frame
from tasks.common.weeks import monday_of, week_label
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.left_out import with_reasons
from tasks.inputs.meaning.overdue import lists_orders, may_list_orders
from tasks.inputs.schema.marks import DONE, IS_ADDED, IS_PLANNED, LEFT_OUT, PERIOD, STILL_OPEN
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow
from tasks.inputs.spellings.week_text import last_of_month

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
        problem = "has dates that are a quarter or more apart."
        reading.remark("dates_clear", problem, "Give a quantity for each month.")
    for month, first in zip(months, firsts, strict=True):
        days = [first.replace(day=day + 1) for day in range(last_of_month(first).day)]
        for week, count in Counter(map(week_label, days)).items():
            start = max(first, monday_of(week)).isoformat()
            is_extra = week != week_label(days[-1])
            pieces.append((month, week, start, count, count / len(days), is_extra))
    weeks = frame(pieces, period=str, own_week=str, start=str, days=int, share=float, extra=bool)
    return rows.join(weeks, PERIOD, "left", maintain_order="left_right").with_columns(
        pl.col("quantity", DONE, STILL_OPEN) * pl.col("share").fill_null(1),
        pl.col("extra").fill_null(False).alias(IS_ADDED),
        pl.col("start").alias(PERIOD),
        week="own_week",
    )


def mark_partial_weeks(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """A part of a week would pass for a poor week, and be repeated or learnt from."""
    table, choice = reading.table, reading.options.partial_weeks
    is_sales = table.name == "sales_history"
    is_extended = table.flow is Flow.DEMAND and reading.settings.demand_after_forecast != "zero"
    if choice == "keep" or not (is_sales or (is_extended and not lists_orders(reading))):
        return rows
    weeks = rows.select(pl.col("week").filter(IS_PLANNED).drop_nulls().unique().sort())["week"]
    if len(weeks) < 2:
        return rows
    first, last, is_monthly = weeks[0], weeks[-1], reading.options.period == "months"
    partial = _partial_end_of_months(rows, last) if is_monthly else _partial_ends(rows)
    for week, days in partial.items():
        if week not in (first, last) or week >= reading.week_after_plan:
            continue
        found = rows.filter(IS_PLANNED, pl.col("week") == week)
        # Nothing would stand in for the first week's demand, and due dates may be of real orders.
        is_kept = not is_sales and (week == first or (may_list_orders(reading) and not choice))
        is_usual = choice or is_monthly or (is_sales and week == first)
        problem = f"{week} has only {days} day(s), with {reading.in_words(found['quantity'])}, and "
        problem += "is planned as a whole week." if is_kept else "is left out."
        settings = ("partial_weeks", "keep"), ("partial_weeks", "leave_out")
        check = "all_rows_read" if is_usual else "weeks_whole"
        reading.note(check, found, None, problem, "To decide, set {} or {}.", *settings)
        if not is_kept:
            # Even a row of a product that is not planned would make the forecast reach that week.
            is_live = IS_PLANNED | (pl.col(LEFT_OUT) == Reason.NOT_PLANNED)
            rows = with_reasons(rows, Reason.PARTIAL_WEEK.where(is_live & (pl.col("week") == week)))
    return rows


def _partial_end_of_months(rows: pl.DataFrame, last: str) -> dict[str, int]:
    days = int(rows.filter(IS_PLANNED, pl.col("week") == last).unique(PERIOD)["days"].sum())
    return {last: days} if days < 7 else {}


def _partial_ends(rows: pl.DataFrame) -> dict[str, int]:
    """The first and last week of a daily table, with their days, if they stop short."""
    days = defaultdict(set)
    pairs = rows.lazy().filter(IS_PLANNED | (pl.col(LEFT_OUT) == Reason.PAST))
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
