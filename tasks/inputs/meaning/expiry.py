"""The dates from and until which stock can be sold or used."""

import datetime as dt
import re

import polars as pl

from tasks.common.weeks import monday_of
from tasks.inputs.findings import quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.schema.marks import IS_PLANNED, LEFT_OUT, VERDICT
from tasks.inputs.schema.reasons import Reason
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import NO_DATE, last_of_month, read_month, read_period
from tasks.inputs.values.cells import looked_up, per_value, text_of
from tasks.settings.inputs import DateOrder

_EARLIEST = "earliest"
_NEVER = rf"^9999|\b9999\b|{NO_DATE}"


def mark_expired(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Makes `best_before` an ISO date: the latest that its cell may mean."""
    if not reading.has("best_before"):
        return rows
    texts = rows["best_before"].drop_nulls().unique().to_list()
    by_order = [{text: last_day(text, order) for text in texts} for order in reading.date_orders]
    most = max(sum(map(bool, days.values())) for days in by_order)
    readings = [
        looked_up(pl.col("best_before"), days, pl.String)
        for days in by_order
        if sum(map(bool, days.values())) == most
    ]
    if not any(re.match(r"(\d\d?[/-]){2}", it) for it in texts):  # With points, the day is first.
        readings = readings[:1]
    latest = pl.max_horizontal(readings)
    return rows.with_columns(
        latest.alias("best_before"),
        pl.min_horizontal(readings).alias(_EARLIEST),
        pl.col(VERDICT).fill_null(Reason.EXPIRED.where(latest < reading.first_day)),
    )


def with_expired_masters(rows: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A component is still bought on the terms in its row when the stock in that has expired."""
    if not (table.is_master and table.amount):
        return rows
    is_expired = pl.col(LEFT_OUT).eq_missing(Reason.EXPIRED)
    return rows.with_columns(pl.when(~is_expired).then(pl.col(table.amount, LEFT_OUT)))


def last_day(text: str, order: DateOrder) -> str | None:
    """A month or a week stands for its last day."""
    if month := read_month(text):
        return last_of_month(month).isoformat()
    if re.search(_NEVER, text):
        return dt.date.max.isoformat()
    if not (period := read_period(text, order)):
        return None
    return (monday_of(period) + dt.timedelta(days=6)).isoformat() if "W" in period else period[:10]


def report_expiry(rows: pl.DataFrame, reading: Reading) -> None:
    if not reading.has("best_before"):
        return
    header, first_day = reading.header_of("best_before"), reading.first_day
    amount = reading.table.amount or ""
    rows, text = rows.filter(pl.col(amount) > 0), text_of("best_before")
    expired = rows.filter(pl.col(LEFT_OUT) == Reason.EXPIRED)
    jars = reading.in_words(expired[amount])
    problem = f"{jars} left out, as the date is before the plan's first day, {first_day}."
    reading.note("stock_in_date", expired, header, problem)
    earliest, latest = pl.col(_EARLIEST), pl.col("best_before")
    end_of_plan = monday_of(reading.week_after_plan).isoformat()
    is_unclear = latest.is_null() | ((earliest < latest) & (earliest < end_of_plan))
    if (unclear := rows.filter(IS_PLANNED, is_unclear, pl.col(text).is_not_null())).height:
        date, jars = quoted(unclear[text][0]), reading.in_words(unclear[amount])
        problem = f"{date} is no date, or reads two ways, so {jars} count as stock for longer than"
        remedy = "Write it as 2026-08-24, or give date_order."
        reading.note("stock_in_date", unclear, header, f"{problem} they may keep.", remedy)


def report_waiting(rows: pl.DataFrame, reading: Reading) -> None:
    if not reading.has("sellable_from"):
        return
    is_later = pl.col("sellable_from") > reading.first_week
    rows = rows.filter(IS_PLANNED, is_later, pl.col("quantity") > 0)
    problem = (
        f"{reading.in_words(rows['quantity'])} cannot be sold yet, and count from their week, also "
        "if they are blocked or in inspection now. A day after Monday counts from the next week."
    )
    reading.note("stock_waits", rows, reading.header_of("sellable_from"), problem)


def report_dated_receipts(rows: pl.DataFrame, reading: Reading) -> None:
    """Only a date within the plan could have changed it."""
    if reading.table.flow is not Flow.RECEIPTS:
        return
    end_of_plan = monday_of(reading.week_after_plan).isoformat()
    for place, header in reading.undecided.items():
        if header in hint("best_before"):
            cells = reading.cells(place, rows).str.strip_prefix(NUMBER_TAG)
            day = per_value(cells, lambda text: last_day(text, reading.date_orders[0]), pl.String)
            problem = "a delivery's date is not used, so it counts after it has expired."
            remedy = "Give the date in components once it has arrived. To accept this, set {}."
            found = rows.filter(IS_PLANNED, day < end_of_plan)
            reading.note("stock_in_date", found, header, problem, remedy, ("ignore", [header]))
