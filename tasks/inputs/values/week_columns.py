"""Reads a column of weeks, once it is clear how its dates are meant."""

import datetime as dt
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

import polars as pl

from tasks.common.weeks import week_label
from tasks.inputs.findings import Note, quoted
from tasks.inputs.layout.rows import DAY, WEEK_HEADER
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag, untagged
from tasks.inputs.schema.terms import Column, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import (
    BARE_WEEK,
    DATE_ORDERS,
    When,
    possible_orders,
    read_month,
    read_week,
)
from tasks.inputs.values.cells import fault_of, looked_up, read_each
from tasks.inputs.values.months import month_doubt
from tasks.settings import Settings
from tasks.settings.inputs import DateOrder

PERIOD = "period"
SNAPSHOT = "snapshot"


def read_weeks(
    rows: pl.DataFrame, column: Column, header: str | None, table: Table, settings: Settings
) -> tuple[pl.DataFrame, list[Note]]:
    """The column named `week` also gives PERIOD: the month, week, day or moment of a row.

    `made_in` gives SNAPSHOT in the same way. There is no `header` if the weeks are the headers.
    """
    assert settings.first_week
    options, title = settings.for_table(table.name), (header or "").lower()
    is_monthly = options.period == "months"
    # Around New Year, a forecast is made in another year than the one that it is for.
    has_years = "year" in rows.columns and column.name == "week"
    rows = rows.with_columns(_with_year(column.name, header or "", has_years))
    texts = rows[column.name].drop_nulls().unique(maintain_order=True).to_list()
    order = options.date_order
    orders = [order] if order else possible_orders(texts, int(settings.first_week[:4]))
    doubt = _order_doubt(texts, orders)
    if not doubt and not options.period:
        doubt = month_doubt(texts, column, header, table, settings.first_week)
    is_refused = doubt is not None and doubt[0] == "dates_clear"
    sunday_starts_week = settings.sunday_starts_week
    if sunday_starts_week is None and re.search("start|commenc|week of", title):
        sunday_starts_week = True
    zone = ZoneInfo(settings.timezone) if settings.timezone else dt.UTC
    periods: dict[str, str] = {}

    def read(text: str) -> str | None:
        if is_refused and read_month(text):
            return None
        if is_monthly:
            when = _month_of(text, orders[0], zone)
        else:
            is_shifted = bool(sunday_starts_week)
            when = read_week(text, orders[0], sunday_starts_week=is_shifted, zone=zone)
        periods[text] = text if is_refused else when.period
        return None if is_refused else when.week

    def note(check_name: str, text: str, problem: str) -> Note:
        row, above = rows.filter(pl.col(column.name) == text).select(ROW, WEEK_HEADER).row(0)
        where = f"row {row}, column {quoted(header)}" if header else f"column {quoted(above)}"
        return Note(check_name, f"{where}: {quoted(text)} {problem}")

    typed = read_each(rows, column, read)
    notes = [note(*doubt)] if doubt else []
    if column.name not in ("week", "made_in"):
        return typed, notes
    is_open = sunday_starts_week is None and not (is_refused or is_monthly or "end" in title)
    if is_open and periods and all(map(_is_sunday, periods.values())):
        problem = (
            "is a Sunday, as are all the dates, and is read as the last day of its week. Set "
            "sunday_starts_week to true or false to decide."
        )
        notes.append(note("sundays_clear", next(filter(periods.get, texts)), problem))
    period = rows.select(looked_up(pl.col(column.name), periods, pl.String)).to_series()
    if column.name == "made_in":
        return typed.with_columns(period.alias(SNAPSHOT)), notes
    typed = _by_day(typed.with_columns(period.alias(PERIOD)), is_monthly)
    if header:
        return typed, notes
    typed, header_faults = _report_headers_once(typed)
    return typed, notes + header_faults


def _month_of(text: str, order: DateOrder, zone: dt.tzinfo) -> When:
    """Any date stands for its month, which has the week of its first day until it is spread."""
    try:
        first = read_month(text) or dt.date.fromisoformat(
            f"{read_week(text, order, zone=zone).period[:7]}-01"
        )
    except ValueError:
        raise ValueError(
            'is not a month, as period = "months" says. Write it as 2027-01.'
        ) from None
    return When(week_label(first), first.isoformat())


def _with_year(name: str, header: str, has_years: bool) -> pl.Expr:
    # A spreadsheet stores week 2026.40 as the number 2026.4.
    text = pl.col(name).str.replace(rf"^{NUMBER_TAG}(\d{{4}}\.\d)$", "${1}0")
    text = text.str.strip_prefix(NUMBER_TAG)
    if not has_years or header in hint("day"):
        return text
    number = text.str.extract(rf"(?i)^{BARE_WEEK}(?:\.0+)?$")
    year = untagged("year").str.replace(r"\.0+$", "").str.replace(r"^(2)[., ](\d{3})$", "$1$2")
    # Without a word for week, it may be a month.
    is_week = text.str.contains(r"^\D") | hint("week").occur_in(header)
    mark = pl.when(is_week).then(pl.lit("-W")).otherwise(pl.lit("-"))
    named_month = text.str.extract(r"^(\pL{3,})\.?$") + " " + year
    return pl.coalesce(year + mark + number.str.zfill(2), named_month, text).alias(name)


def _order_doubt(texts: list[str], orders: list[DateOrder]) -> tuple[str, str, str] | None:
    for text in texts if len(orders) > 1 else ():
        try:
            days = sorted({read_week(untag(text), order).period[:10] for order in orders})
        except ValueError:
            continue
        if len(days) > 1:
            choices = " or ".join(map(quoted, orders))
            problem = f"is either {' or '.join(days)}. Set date_order to {choices} to decide."
            return "dates_clear", text, problem
    return None


def _by_day(rows: pl.DataFrame, is_monthly: bool) -> pl.DataFrame:
    """A date beside the week tells daily rows apart, but not if it is, say, that of the export."""
    if DAY not in rows.columns or is_monthly:
        return rows.drop(DAY, strict=False)
    pairs = rows.select(DAY, "week").drop_nulls().unique().rows()
    for order in DATE_ORDERS:
        with suppress(ValueError):
            days = {day: read_week(day, order) for day, _ in pairs}
            if all(days[day].week == week for day, week in pairs):
                periods = {day: when.period for day, when in days.items()}
                period = looked_up(pl.col(DAY), periods, pl.String).fill_null(pl.col(PERIOD))
                return rows.with_columns(period.alias(PERIOD)).drop(DAY)
    return rows.drop(DAY)


def _is_sunday(period: str) -> bool:
    return "W" not in period and dt.date.fromisoformat(period[:10]).isoweekday() == 7


def _report_headers_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Note]]:
    """In a wide layout, a week that cannot be read is a fault of its header, not of every row."""
    fault = pl.col(fault_of("week"))
    found = rows.filter(fault.is_not_null()).select(WEEK_HEADER, fault)
    remedy = "If the column is something else, add it to the table's ignore setting."
    notes = [
        Note("week_headers_readable", f"column {quoted(header)}: its header {problem} {remedy}")
        for header, problem in found.unique(maintain_order=True).rows()
    ]
    return rows.with_columns(pl.lit(None, pl.String).alias(fault_of("week"))), notes
