"""Reads a column of weeks, once it is clear how its dates are meant."""

import datetime as dt
import re
from contextlib import suppress
from zoneinfo import ZoneInfo

import polars as pl

from tasks.inputs.findings import Note, quoted
from tasks.inputs.layout.rows import DAY, WEEK_HEADER
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag, untagged
from tasks.inputs.schema.terms import Column
from tasks.inputs.spellings.week_text import BARE_WEEK, DATE_ORDERS, possible_orders, read_week
from tasks.inputs.values.cells import fault_of, looked_up, read_each
from tasks.settings import Settings
from tasks.settings.inputs import DateOrder

PERIOD = "period"
SNAPSHOT = "snapshot"


def read_weeks(
    rows: pl.DataFrame, column: Column, header: str, order: DateOrder | None, settings: Settings
) -> tuple[pl.DataFrame, list[Note]]:
    """The column named `week` also gives PERIOD: the week, day or moment that a row is for.

    `made_in` gives SNAPSHOT in the same way.
    """
    assert settings.first_week
    # Around New Year, a forecast is made in another year than the one that it is for.
    has_years = "year" in rows.columns and column.name == "week"
    rows = rows.with_columns(_with_year(column.name, has_years))
    texts = rows[column.name].drop_nulls().unique(maintain_order=True).to_list()
    orders = [order] if order else possible_orders(texts, int(settings.first_week[:4]))
    doubt = _order_doubt(texts, orders) or _month_doubt(texts)
    sunday_starts_week = settings.sunday_starts_week
    if sunday_starts_week is None and re.search("start|commenc|week of", header, re.IGNORECASE):
        sunday_starts_week = True
    zone = ZoneInfo(settings.timezone) if settings.timezone else dt.UTC
    periods: dict[str, str] = {}

    def read(text: str) -> str | None:
        when = read_week(text, orders[0], sunday_starts_week=bool(sunday_starts_week), zone=zone)
        periods[text] = text if doubt else when.period
        return None if doubt else when.week

    def note(check_name: str, text: str, problem: str) -> Note:
        row, week_header = rows.filter(pl.col(column.name) == text).select(ROW, WEEK_HEADER).row(0)
        where = f"column {quoted(week_header)}" if week_header else f"row {row}, {header}"
        return Note(check_name, f"{where}: {quoted(text)} {problem}")

    typed = read_each(rows, column, read)
    notes = [note("dates_clear", *doubt)] if doubt else []
    if column.name not in ("week", "made_in"):
        return typed, notes
    is_open = sunday_starts_week is None and not doubt and "end" not in header.lower()
    if is_open and periods and all(map(_is_sunday, periods.values())):
        problem = (
            "is a Sunday, as are all the dates, and is read as the last day of its week. Set "
            "sunday_starts_week to true or false to decide."
        )
        notes.append(note("sundays_clear", next(filter(periods.get, texts)), problem))
    period = rows.select(looked_up(pl.col(column.name), periods, pl.String)).to_series()
    if column.name == "made_in":
        return typed.with_columns(period.alias(SNAPSHOT)), notes
    typed, header_faults = _report_headers_once(_by_day(typed.with_columns(period.alias(PERIOD))))
    return typed, notes + header_faults


def _with_year(name: str, has_years: bool) -> pl.Expr:
    # A spreadsheet stores week 2026.40 as the number 2026.4.
    text = pl.col(name).str.replace(rf"^{NUMBER_TAG}(\d{{4}}\.\d)$", "${1}0")
    text = text.str.strip_prefix(NUMBER_TAG)
    if not has_years:
        return text
    number = text.str.extract(rf"(?i)^{BARE_WEEK}(?:\.0+)?$")
    year = untagged("year").str.replace(r"\.0+$", "").str.replace(r"^(2)[., ](\d{3})$", "$1$2")
    return pl.coalesce(year + "-W" + number.str.zfill(2), text).alias(name)


def _order_doubt(texts: list[str], orders: list[DateOrder]) -> tuple[str, str] | None:
    for text in texts if len(orders) > 1 else ():
        try:
            days = sorted({read_week(untag(text), order).period[:10] for order in orders})
        except ValueError:
            continue
        if len(days) > 1:
            choices = " or ".join(map(quoted, orders))
            return text, f"is either {' or '.join(days)}. Set date_order to {choices} to decide."
    return None


def _month_doubt(texts: list[str]) -> tuple[str, str] | None:
    """2026-12 and 2027-01 read as weeks, but with nothing above 12 they are months."""
    years = set()
    for text in texts:
        match = re.fullmatch(r"(20\d\d)[-/._ ]?(\d\d?)|(\d\d?)[-/. ](20\d\d)", text)
        if not match or int(match[2] or match[3]) > 12:
            return None
        years.add(match[1] or match[4])
    if len(years) < 2:
        return None
    return texts[0], "looks like a month, as do the others. Give weeks, written as 2026-W35."


def _by_day(rows: pl.DataFrame) -> pl.DataFrame:
    """A date beside the week tells daily rows apart, but not if it is, say, that of the export."""
    if DAY not in rows.columns:
        return rows
    pairs = rows.select(DAY, "week").drop_nulls().unique().rows()
    for order in DATE_ORDERS:
        with suppress(ValueError):
            if all(read_week(day, order).week == week for day, week in pairs):
                return rows.with_columns(pl.coalesce(DAY, PERIOD).alias(PERIOD)).drop(DAY)
    return rows.drop(DAY)


def _is_sunday(period: str) -> bool:
    return "W" not in period and dt.date.fromisoformat(period[:10]).isoweekday() == 7


def _report_headers_once(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Note]]:
    """In a wide layout, a week that cannot be read is a fault of its header, not of every row."""
    fault = pl.col(fault_of("week"))
    in_header = pl.col(WEEK_HEADER).is_not_null()
    found = rows.filter(in_header & fault.is_not_null()).select(WEEK_HEADER, fault)
    remedy = "If the column is something else, add it to the table's ignore setting."
    notes = [
        Note("week_headers_readable", f"column {quoted(header)}: its header {problem} {remedy}")
        for header, problem in found.unique(maintain_order=True).rows()
    ]
    return rows.with_columns(pl.when(~in_header).then(fault)), notes
