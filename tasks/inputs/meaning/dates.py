"""Dates that are not read, and that may say when a row is for or whether it counts."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.meaning.expiry import last_day
from tasks.inputs.readers.grid import NUMBER_TAG
from tasks.inputs.schema.marks import IS_PLANNED, VERDICT
from tasks.inputs.schema.vocabulary import headers_of, hint, spellings_of
from tasks.inputs.spellings.week_text import BARE_WEEK, read_week
from tasks.inputs.spellings.words import DATE_CELL
from tasks.settings.inputs import DateOrder

_MOST_DATES = 5_000
_STOCK_DATES = ("best_before", "sellable_from")


def report_second_dates(rows: pl.DataFrame, reading: Reading) -> None:
    """Past rows count too, since a wrong week may be what makes them past."""
    options, orders = reading.options, reading.date_orders
    if not reading.has("week") or options.period == "months" or reading.has_times:
        return
    read = reading.header_of("week")
    is_named = "week" in options.columns  # Then the user has chosen among the usual headers.
    passed_over = frozenset().union(*headers_of(reading.table.name, "week")) if is_named else ()
    lacks_end = reading.table.lists_events and not reading.has("last_week")
    for place, header in reading.undecided.items():
        has_dates = reading.body[place].drop_nulls().head(100).str.contains(DATE_CELL).any()
        is_order_date = header in hint("day") and read in hint("due")
        is_other = is_order_date or hint("no_due_date").occur_in(header)
        if (is_other and not lacks_end) or fold(header) in passed_over:
            continue
        if not (has_dates or hint("date").occur_in(header)):
            continue
        cells = reading.cells(place, rows).str.strip_prefix(NUMBER_TAG)
        # The time of day would only multiply the pairs.
        found = rows.with_columns(second=cells.str.replace(r" \d\d?:\d\d(:\d\d)?$", ""))
        found = found.filter(pl.col(VERDICT).is_null(), IS_PLANNED).drop_nulls(["second", "week"])
        pairs = found.select("second", "week").unique(maintain_order=True).tail(_MOST_DATES)
        if pairs["second"].n_unique() == 1 < pairs.height and not cells.has_nulls():
            day = last_day(pairs["second"][0], orders[0]) or ""
            if day < monday_of(add_weeks(reading.first_week, 1)).isoformat() and not lacks_end:
                continue  # the date of the export
        readings = [[_agrees(pair, header, order) for pair in pairs.rows()] for order in orders]
        best = min(readings, key=lambda agreed: (agreed.count(None), agreed.count(False)))
        if False in best:
            odd = pairs.filter([agrees is False for agrees in best])
            found = found.join(odd, odd.columns, "semi", maintain_order="left")
            problem = f"{quoted(found['second'][0])} is not in the ISO week {found['week'][0]}, "
            problem += f"which the column {quoted(read)} gives and which is read."
            instead, ignore = [] if is_named else [("columns.week", header)], ("ignore", [header])
            remedy = "To read this one, set {}. " if instead else ""
            remedy += "If it does not matter, set {}."
            if lacks_end:
                instead = [("columns.last_week", header)]
                remedy = "If it is the event's end, set {}. If it does not matter, set {}."
            reading.note("dates_agree", found, header, problem, remedy, *instead, ignore)


def _agrees(pair: tuple[str, str], header: str, order: DateOrder) -> bool | None:
    """Whether a cell falls in the week. None if it is no date in that order."""
    text, week = pair
    if number := re.fullmatch(BARE_WEEK, text, re.IGNORECASE):
        is_week_number = hint("week").occur_in(header) and "day" not in header.lower()
        return not is_week_number or int(number[1]) == int(week[-2:])
    try:  # To some, a Sunday starts the week.
        return week in [read_week(text, order, sunday_starts_week=it).week for it in (False, True)]
    except ValueError:
        return None


def report_unread_dates(rows: pl.DataFrame, reading: Reading) -> None:
    """In a table without weeks, a date may end a row's life, or that of a batch."""
    table = reading.table
    if table.weekly:
        return
    first_day = reading.first_day
    lacks_expiry = "best_before" in table.by_name and not reading.has("best_before")
    for place, header in reading.undecided.items():
        is_an_end = header in hint("valid_until")
        # A list of components has many dates that are not about its stock.
        may_be_expiry = lacks_expiry and (not table.is_master or hint("expiry").occur_in(header))
        if not (is_an_end or may_be_expiry):
            continue
        if fold(header) in spellings_of("may_mean", "sellable_from"):
            continue  # It has its own warning.
        cells = reading.body[place].drop_nulls().unique()
        dates = cells.filter(cells.str.contains(DATE_CELL)).head(_MOST_DATES).to_list()
        days = {text: last_day(text, reading.date_orders[0]) or first_day for text in dates}
        if is_an_end:
            odd = [text for text, day in days.items() if day < first_day]
            problem, remedy, named = "has passed, but the row is read.", "Remove it, or set {}.", []
        else:
            is_known = header in hint("day") or hint("no_stock_date").occur_in(header)
            is_count = len(set(days.values())) == 1 and max(days.values()) <= first_day
            odd = [] if is_known or (is_count and not hint("expiry").occur_in(header)) else dates
            problem = "may say from or until when the stock can be used, but all of it counts."
            lacking = (n for n in _STOCK_DATES if n in table.by_name and not reading.has(n))
            named = [(f"columns.{name}", header) for name in lacking]
            remedy = f"Set {'{}, or ' * len(named)}{{}}."
        if (found := rows.filter(IS_PLANNED, reading.cells(place, rows).is_in(odd))).height:
            problem = f"{quoted(reading.cells(place, found)[0])} {problem}"
            settings = *named, ("ignore", [header])
            reading.note("dates_agree", found, header, problem, remedy, *settings)
