"""A second date beside a row's week, and the date until which stock can be sold."""

import datetime as dt
import re
from contextlib import suppress

import polars as pl

from tasks.common.weeks import monday_of
from tasks.inputs.findings import quoted
from tasks.inputs.meaning.reading import IS_PLANNED, VERDICT, Reading
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.schema.reasons import LEFT_OUT, Reason
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import (
    BARE_WEEK,
    DATE_ORDERS,
    last_of_month,
    read_month,
    read_week,
)
from tasks.inputs.spellings.words import DATE_CELL
from tasks.inputs.values.cells import looked_up, text_of
from tasks.settings.inputs import DateOrder

_MOST_DATES = 5_000
_EARLIEST = "earliest"


def report_second_dates(rows: pl.DataFrame, reading: Reading) -> None:
    """Past rows count too, since a wrong week may be what makes them past."""
    options = reading.options
    if not reading.has("week") or options.period == "months" or "week" in options.columns:
        return
    read = reading.header_of("week")
    for place, header in reading.undecided.items():
        has_dates = reading.body[place].drop_nulls().head(100).str.contains(DATE_CELL).any()
        is_another_matter = hint("no_due_date").occur_in(header) or (
            header in hint("day") and read in hint("due")
        )
        if is_another_matter or not (has_dates or hint("date").occur_in(header)):
            continue
        cells = reading.cells(place, rows).str.strip_prefix(NUMBER_TAG)
        # The time of day would only multiply the pairs.
        found = rows.with_columns(second=cells.str.replace(r" \d\d?:\d\d(:\d\d)?$", ""))
        found = found.filter(pl.col(VERDICT).is_null(), IS_PLANNED).drop_nulls(["second", "week"])
        pairs = found.select("second", "week").unique(maintain_order=True).tail(_MOST_DATES)
        if pairs["second"].n_unique() == 1 < pairs.height:
            continue  # the date of the export
        odd = min((_disagreeing(pairs, header, order) for order in _orders(reading)), key=len)
        if odd:
            is_odd = pl.concat_str("second", "week").is_in(["".join(pair) for pair in odd])
            found = found.filter(is_odd)
            second, week = found.select("second", "week").row(0)
            problem = (
                f"{quoted(second)} is not in the ISO week {week}, which the column {quoted(read)} "
                f"gives and which is read. To read this one, set "
                f"{reading.setting('columns.week', header)}. Else set "
                f"{reading.setting('ignore', [header])}."
            )
            reading.note("dates_agree", found, header, problem)


def _orders(reading: Reading) -> tuple[DateOrder, ...]:
    return (reading.options.date_order,) if reading.options.date_order else DATE_ORDERS[:2]


def _disagreeing(pairs: pl.DataFrame, header: str, order: DateOrder) -> list[tuple[str, str]]:
    def agrees(text: str, week: str) -> bool:
        if number := re.fullmatch(BARE_WEEK, text, re.IGNORECASE):
            is_week = hint("week").occur_in(header) and "day" not in header.lower()
            return not is_week or int(number[1]) == int(week[-2:])
        try:
            # To some, a Sunday starts the week.
            return week in (
                read_week(text, order, sunday_starts_week=s).week for s in (False, True)
            )
        except ValueError:
            return True

    return [pair for pair in pairs.rows() if not agrees(*pair)]


def mark_expired(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """Makes `best_before` an ISO date: the latest that its cell may mean."""
    if not reading.has("best_before"):
        return rows
    texts = rows["best_before"].drop_nulls().unique().to_list()
    by_order = [{text: _day(text, order) for text in texts} for order in _orders(reading)]
    most = max(sum(map(bool, days.values())) for days in by_order)
    readings = [
        looked_up(pl.col("best_before"), days, pl.String)
        for days in by_order
        if sum(map(bool, days.values())) == most
    ]
    if all(re.match(r"\d\d?\.", text) for text in texts):  # With points, the day is first.
        readings = readings[:1]
    latest = pl.max_horizontal(readings)
    is_expired = latest < monday_of(reading.first_week).isoformat()
    return rows.with_columns(
        latest.alias("best_before"),
        pl.min_horizontal(readings).alias(_EARLIEST),
        pl.col(VERDICT).fill_null(pl.when(is_expired).then(pl.lit(Reason.EXPIRED.value))),
    )


def _day(text: str, order: DateOrder) -> str | None:
    """A month or a week stands for its last day."""
    if month := read_month(text):
        return last_of_month(month).isoformat()
    if re.search(r"\b9999\b|^9999", text):  # what many systems write for never
        return dt.date.max.isoformat()
    with suppress(ValueError):
        period = read_week(text, order).period
        return (
            (monday_of(period) + dt.timedelta(days=6)).isoformat() if "W" in period else period[:10]
        )
    return None


def report_expiry(rows: pl.DataFrame, reading: Reading) -> None:
    if not reading.has("best_before"):
        return
    header, first_day = reading.header_of("best_before"), monday_of(reading.first_week)
    rows, text = rows.filter(pl.col("quantity") > 0), text_of("best_before")
    if not (expired := rows.filter(pl.col(LEFT_OUT) == Reason.EXPIRED.value)).is_empty():
        problem = (
            f"{reading.total(expired['quantity'])} are past their date on {first_day}, and "
            "are left out."
        )
        reading.note("stock_in_date", expired, header, problem)
    is_unclear = pl.col("best_before").is_null() | (pl.col(_EARLIEST) < first_day.isoformat())
    unclear = rows.filter(IS_PLANNED, is_unclear, pl.col(text).str.contains(r"[^0./-]"))
    if not unclear.is_empty():
        problem = (
            f"{quoted(unclear[text][0])} is no date, or reads two ways, so "
            f"{reading.total(unclear['quantity'])} count as stock that may be past their "
            f"date. Write it as 2026-08-24, or set date_order or "
            f"{reading.setting('ignore', [header])}."
        )
        reading.note("stock_in_date", unclear, header, problem)
