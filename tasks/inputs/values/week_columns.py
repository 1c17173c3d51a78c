"""Reads a column of weeks, once it is clear how its dates are meant."""

import datetime as dt
import re
from contextlib import suppress
from itertools import takewhile
from typing import NamedTuple
from zoneinfo import ZoneInfo

import polars as pl

from tasks.common.weeks import week_label
from tasks.inputs.findings import Finding, quoted
from tasks.inputs.layout.headers import month_remedy
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untagged
from tasks.inputs.schema.marks import DAY, PERIOD, SNAPSHOT, WEEK_HEADER
from tasks.inputs.schema.terms import Column
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings import week_text
from tasks.inputs.spellings.week_text import BARE_WEEK, When, read_month, read_week
from tasks.inputs.values.cells import fault_of, looked_up, read_each
from tasks.inputs.values.timestamps import has_times, without_times
from tasks.settings.inputs import DateOrder


class _Doubt(NamedTuple):
    check: str
    text: str  # the cell that `problem` is about
    problem: str
    remedy: str
    setting: str


def read_weeks(rows: pl.DataFrame, column: Column, reading: Reading) -> pl.DataFrame:
    """The column named `week` also gives PERIOD, and `made_in` gives SNAPSHOT."""
    name, settings, options = column.name, reading.settings, reading.options
    header = reading.header_of(name) if reading.has(name) else ""  # none in a wide layout
    is_monthly = options.period == "months"
    # Around New Year, a forecast is made in another year than the one that it is for.
    has_years = reading.has("year") and name in ("week", "last_week")
    rows = rows.with_columns(_with_year(name, header, has_years))
    for dates in (name, DAY) if reading.table.may_list_lines and header else ():
        if dates in rows.columns and has_times(rows[dates]):
            reading.has_times, rows = True, rows.with_columns(without_times(rows[dates]))
    texts = rows[name].drop_nulls().unique(maintain_order=True).to_list()
    order, year = options.date_order, int(reading.first_week[:4])
    orders = [order] if order else week_text.possible_orders(texts, year)
    span = ("week", "last_week") if reading.table.lists_events else ("sellable_from", "best_before")
    if len(orders) > 1 and name in span:  # A start and an end are written alike.
        ends = [reading.header.places[end] for end in span if reading.has(end)]
        both = pl.concat(reading.body[place].drop_nulls() for place in ends)
        orders = week_text.possible_orders(both, year)
    doubt = _order_doubt(texts, orders) or _month_doubt(texts, name, header, reading)
    is_refused = doubt is not None and doubt.check == "dates_clear"
    sunday_starts_week = settings.sunday_starts_week
    # The day on which an event starts says nothing of when weeks do.
    is_of_weeks = not reading.table.lists_events or hint("week").occur_in(header)
    names_start = is_of_weeks and re.search("(?i)start|commenc|week of", header)
    if sunday_starts_week is None and names_start:
        sunday_starts_week = True
    zone = ZoneInfo(settings.timezone) if settings.timezone else dt.UTC
    periods: dict[str, str] = {}

    def read(text: str) -> str | None:
        if is_refused and read_month(text):
            return None
        if column.rounds_up and re.search(week_text.NO_DATE, text):
            return None
        if is_monthly:
            when = _month_of(text, orders[0], zone)
        else:
            is_shifted = bool(sunday_starts_week)
            when = read_week(text, orders[0], sunday_starts_week=is_shifted, zone=zone)
        periods[text] = text if is_refused else when.period
        if is_refused:
            return None
        return week_text.first_whole_week(when) if column.rounds_up else when.week

    def report(check: str, text: str, problem: str, remedy: str, setting: str) -> None:
        row, above = rows.filter(pl.col(name) == text).select(ROW, WEEK_HEADER).row(0)
        place = {"rows": [row], "header": header} if header else {"header": above}
        problem = f"{quoted(text)} {problem}"
        reading.findings.append(Finding(check, problem, remedy, setting=setting, **place))

    typed = read_each(rows, column, read)
    if doubt:
        report(*doubt)
    if name not in ("week", "made_in"):
        return typed
    is_open = sunday_starts_week is None and "end" not in header.lower()
    days = [] if is_refused or is_monthly else periods.values()
    if is_open and days and all(map(_is_sunday, days)):
        problem = "is a Sunday, as are all the dates, and is read as the last day of its week."
        remedy = "Set sunday_starts_week to true or false to decide."
        first = next(filter(periods.get, texts))
        report("sundays_clear", first, problem, remedy, "sunday_starts_week")
    period = looked_up(pl.lit(rows[name]), periods, pl.String)
    typed = typed.with_columns(period.alias(PERIOD if name == "week" else SNAPSHOT))
    if name == "week" and DAY in rows.columns and not is_monthly:
        return _by_day(typed)
    return typed if header else _report_headers_once(typed, reading)


def _month_of(text: str, order: DateOrder, zone: dt.tzinfo) -> When:
    """Any date stands for its month, which has the week of its first day until it is spread."""
    with suppress(ValueError):
        first = read_month(text) or dt.date.fromisoformat(
            read_week(text, order, zone=zone).period[:7] + "-01"
        )
        return When(week_label(first), first.isoformat())
    raise ValueError('is not a month, as period = "months" says. Write it as 2027-01.')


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


def _order_doubt(texts: list[str], orders: list[DateOrder]) -> _Doubt | None:
    for text in texts if len(orders) > 1 else ():
        days = sorted({(week_text.read_period(text, order) or "")[:10] for order in orders})
        if len(days) > 1 and all(days):
            problem = f"is either {' or '.join(days)}."
            remedy = f"Set date_order to {' or '.join(map(quoted, orders))} to decide."
            return _Doubt("dates_clear", text, problem, remedy, "date_order")
    return None


def _month_doubt(texts: list[str], name: str, header: str, reading: Reading) -> _Doubt | None:
    """2027-01 is a week or a month, so there is doubt if all the texts may be months."""
    months = list(filter(None, takewhile(bool, map(read_month, texts))))
    if reading.options.period or not texts or len(months) < len(texts):
        return None
    remedy, setting = month_remedy(reading.table), reading.table.setting("period")
    if not all(map(week_text.looks_like_week, texts)) or hint("month").occur_in(header):
        return _Doubt("dates_clear", texts[0], "is a month.", remedy, setting)
    check, problem = "dates_clear", "looks like a month, as do the others."
    if len({month.year for month in months}) == 1:
        is_headed_week, first = hint("week").occur_in(header), min(months)
        if is_headed_week and len(months) < 12:
            return None
        starts_with_plan = first.month > 1 and f"{first:%Y-W%m}" == reading.first_week
        if is_headed_week or starts_with_plan or name != "week":
            check, problem = "weeks_likely", "is read as a week, but may be a month."
    remedy += f' If they are weeks, set {setting} = "weeks".'
    return _Doubt(check, texts[0], problem, remedy, setting)


def _by_day(rows: pl.DataFrame) -> pl.DataFrame:
    """A date beside the week tells daily rows apart, but not if it is, say, that of the export."""
    pairs = rows.select(DAY, "week").drop_nulls().unique().rows()
    for order in week_text.DATE_ORDERS:
        with suppress(ValueError):
            days = {day: read_week(day, order) for day, _ in pairs}
            if all(days[day].week == week for day, week in pairs):
                periods = {day: when.period for day, when in days.items()}
                period = looked_up(pl.col(DAY), periods, pl.String).fill_null(pl.col(PERIOD))
                return rows.with_columns(period.alias(PERIOD))
    return rows


def _is_sunday(period: str) -> bool:
    return "W" not in period and dt.date.fromisoformat(period[:10]).isoweekday() == 7


def _report_headers_once(rows: pl.DataFrame, reading: Reading) -> pl.DataFrame:
    """In a wide layout, a week that cannot be read is a fault of its header, not of every row."""
    faults = rows.select(WEEK_HEADER, fault_of("week")).drop_nulls().unique(maintain_order=True)
    remedy = "If the column is something else, add it to the table's ignore setting."
    reading.findings += [
        Finding("week_headers_readable", f"its header {fault}", remedy, header=header)
        for header, fault in faults.rows()
    ]
    return rows.with_columns(pl.lit(None, pl.String).alias(fault_of("week")))
