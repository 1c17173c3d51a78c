"""Dates that are not read, and that may say when a row is for or whether it counts."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import quoted
from tasks.inputs.meaning.expiry import last_day
from tasks.inputs.meaning.reading import IS_PLANNED, VERDICT, Reading
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.schema.vocabulary import headers_of, hint
from tasks.inputs.spellings.week_text import BARE_WEEK, read_week
from tasks.inputs.spellings.words import DATE_CELL
from tasks.settings.inputs import DateOrder

_MOST_DATES = 5_000


def report_second_dates(rows: pl.DataFrame, reading: Reading) -> None:
    """Past rows count too, since a wrong week may be what makes them past."""
    options = reading.options
    if not reading.has("week") or options.period == "months":
        return
    read = reading.header_of("week")
    # The user has chosen among the headers that stand for the week.
    passed_over = frozenset().union(*headers_of(reading.table.name, "week"))
    for place, header in reading.undecided.items():
        has_dates = reading.body[place].drop_nulls().head(100).str.contains(DATE_CELL).any()
        is_another_matter = hint("no_due_date").occur_in(header) or (
            header in hint("day") and read in hint("due")
        )
        if "week" in options.columns and fold(header) in passed_over:
            continue
        if is_another_matter or not (has_dates or hint("date").occur_in(header)):
            continue
        cells = reading.cells(place, rows).str.strip_prefix(NUMBER_TAG)
        # The time of day would only multiply the pairs.
        found = rows.with_columns(second=cells.str.replace(r" \d\d?:\d\d(:\d\d)?$", ""))
        found = found.filter(pl.col(VERDICT).is_null(), IS_PLANNED).drop_nulls(["second", "week"])
        pairs = found.select("second", "week").unique(maintain_order=True).tail(_MOST_DATES)
        if pairs["second"].n_unique() == 1 < pairs.height and not cells.has_nulls():
            day = last_day(pairs["second"][0], reading.date_orders[0]) or ""
            if day < monday_of(add_weeks(reading.first_week, 1)).isoformat():
                continue  # the date of the export
        readings = (_disagreeing(pairs, header, order) for order in reading.date_orders)
        _, odd = min(readings, key=lambda reading: (reading[0], len(reading[1])))
        if odd:
            is_odd = pl.concat_str("second", "week").is_in(["".join(pair) for pair in odd])
            found = found.filter(is_odd)
            second, week = found.select("second", "week").row(0)
            instead = f"To read this one, set {reading.setting('columns.week', header)}. "
            problem = (
                f"{quoted(second)} is not in the ISO week {week}, which the column {quoted(read)} "
                f"gives and which is read. {'' if 'week' in options.columns else instead}If it "
                f"does not matter, set {reading.setting('ignore', [header])}."
            )
            reading.note("dates_agree", found, header, problem)


def _disagreeing(
    pairs: pl.DataFrame, header: str, order: DateOrder
) -> tuple[int, list[tuple[str, str]]]:
    """How many pairs of a cell and a week have no date in that order, and those that disagree."""
    is_week_number = hint("week").occur_in(header) and "day" not in header.lower()
    unreadable, odd = 0, []
    for text, week in pairs.rows():
        if number := re.fullmatch(BARE_WEEK, text, re.IGNORECASE):
            agrees = not is_week_number or int(number[1]) == int(week[-2:])
        else:
            try:  # To some, a Sunday starts the week.
                whens = [read_week(text, order, sunday_starts_week=it) for it in (False, True)]
                agrees = week in (when.week for when in whens)
            except ValueError:
                unreadable, agrees = unreadable + 1, True
        if not agrees:
            odd.append((text, week))
    return unreadable, odd


def report_unread_dates(rows: pl.DataFrame, reading: Reading) -> None:
    """In a table without weeks, a date may end a row's life, or that of a batch."""
    table = reading.table
    if table.weekly:
        return
    first_day = reading.first_day
    lacks_expiry = "best_before" in table.by_name and not reading.has("best_before")
    for place, header in reading.undecided.items():
        is_an_end = header in hint("valid_until")
        if not (is_an_end or lacks_expiry):
            continue
        cells = reading.body[place].drop_nulls().unique()
        dates = cells.filter(cells.str.contains(DATE_CELL)).head(_MOST_DATES).to_list()
        days = {text: last_day(text, reading.date_orders[0]) or first_day for text in dates}
        ignore = reading.setting("ignore", [header])
        if is_an_end:
            odd = [text for text, day in days.items() if day < first_day]
            problem = f"has passed, but the row is read. Remove it, or set {ignore}."
        else:
            is_known = header in hint("day") or hint("no_stock_date").occur_in(header)
            is_count = len(set(days.values())) == 1 and max(days.values()) <= first_day
            odd = [] if is_known or (is_count and not hint("expiry").occur_in(header)) else dates
            problem = (
                "may say from or until when the stock can be sold, but all of it counts. Set "
                f"{reading.setting('columns.best_before', header)}, or {ignore}."
            )
        found = rows.filter(IS_PLANNED, reading.cells(place, rows).is_in(odd))
        if not found.is_empty():
            example = reading.cells(place, found)[0]
            reading.note("dates_agree", found, header, f"{quoted(example)} {problem}")
