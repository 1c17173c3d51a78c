"""Finds the header row, and whether the table has a column for each week or product."""

import re
from collections.abc import Set

import polars as pl

from tasks.common.names import fold, nearest
from tasks.inputs.findings import Unreadable, all_quoted, listed, quoted
from tasks.inputs.layout.matching import allergen_cells, header_rank, match_columns
from tasks.inputs.layout.reading import Header, Reading
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Grid, untag, untagged
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import (
    BARE_WEEK,
    WEEK_WORD,
    looks_like_week,
    read_month,
    read_period,
)
from tasks.inputs.spellings.words import HAS_TOTAL, holds_numbers

_NEARLY_A_WEEK = re.compile(rf"(?<![a-z]){WEEK_WORD}\d|^\d+(?:[-/.]|$)", re.IGNORECASE)
_MEASURE_WORD = re.compile(r"^(?:quantity|qty|forecast|demand|jars|hours)[\s_:]+", re.IGNORECASE)


def find_header(grid: Grid, reading: Reading) -> Header:
    table, options = reading.table, reading.options
    if grid.is_empty:
        raise Unreadable("is empty.", f"Give it a header row with {listed(table.required_names)}.")
    cells = grid.filled.select(ROW, *grid.places)
    first_rows = cells.head(HEADER_SEARCH_ROWS).rows()
    row, *values = max(first_rows, key=lambda row: _merit(row[1:], reading))
    texts = {place: untag(text) for place, text in zip(grid.places, values, strict=True) if text}
    ignored = set(map(fold, options.ignore))
    usable = {place: text for place, text in texts.items() if fold(text) not in ignored}
    body = cells.filter(pl.col(ROW) > row)
    places = match_columns(usable, body, reading)
    unread = {place: text for place, text in usable.items() if place not in places.values()}
    weeks, codes = {}, {}
    if table.weekly and not {"week", table.weekly} <= places.keys():
        if "week" in places and table.subject.name not in places:
            codes = _code_columns(unread, body, reading.codes_of(table.subject))
        above = cells.filter(pl.col(ROW) == row - 1).select(map(untagged, grid.places)).to_dicts()
        labels = unread | _under_years(unread, above[0] if above else {})
        weeks = {} if codes else _week_columns(labels, options.period == "months")
    if weeks or codes:
        places = {
            name: place
            for name, place in places.items()
            if name != table.weekly and not (weeks and name == "week")
            if name == "unit_size" or not table.by_name[name].qualifies
        }
    allergens = allergen_cells(body, unread) if "allergens" in table.by_name else {}
    header = Header(row, texts, places, weeks, codes, allergens)
    _require_columns(header, body, reading)
    return header


def _merit(cells: tuple[str | None, ...], reading: Reading) -> tuple[int, bool]:
    """A title such as "Product: all" may name a column too, but has fewer cells than the header."""
    texts = [untag(cell) for cell in cells if cell]
    rank = header_rank(texts, reading)
    return rank, rank > 0 and len(texts) > 1


def _code_columns(texts: dict[str, str], body: pl.DataFrame, known: Set[str]) -> dict[str, str]:
    """Other columns of numbers are among them, so that an unknown product is not passed over."""
    if known.isdisjoint(texts.values()):
        return {}
    labels = hint("no_quantity", "no_quantity_alone")
    return {
        place: text
        for place, text in texts.items()
        if text in known
        or (holds_numbers(body[place]) and text not in labels and not re.search(HAS_TOTAL, text))
    }


def _week_columns(texts: dict[str, str], is_monthly: bool) -> dict[str, str]:
    """Headers that are nearly weeks are among them, so that a typo is not passed over."""
    labels = {place: _MEASURE_WORD.sub("", text) for place, text in texts.items()}
    sure = [
        int(place)
        for place, label in labels.items()
        if looks_like_week(label) or (is_monthly and read_month(label))
    ]
    return {
        place: label
        for place, label in labels.items()
        if sure
        and re.search(r"\d", label)
        and not re.search(r"total|sum|\bq[1-4]\b|^\d{4}$", label, re.IGNORECASE)
        and (min(sure) <= int(place) <= max(sure) or _NEARLY_A_WEEK.search(label))
    }


def _under_years(texts: dict[str, str], above: dict[str, str | None]) -> dict[str, str]:
    """Week numbers joined to the years in the row above, each of which holds until the next."""
    weeks, year = {}, None
    for place, cell in above.items():
        if cell:
            year = cell if re.fullmatch(r"20\d\d", cell) else None
        text = texts.get(place, "")
        if year and (number := re.fullmatch(BARE_WEEK, text, re.IGNORECASE)):
            # Without a word for week, it may be a month.
            weeks[place] = f"{year}-{'' if text.isdigit() else 'W'}{number[1]:0>2}"
    # Under one year, W01 after W52 would pass for the past.
    return weeks if list(weeks.values()) == sorted(weeks.values()) else {}


def _require_columns(header: Header, body: pl.DataFrame, reading: Reading) -> None:
    table = reading.table
    for name, text in reading.options.columns.items():
        if name not in header.places:
            header.place_of(text, table.setting(f"columns.{name}"))
    given = {*header.places, *(("week", table.weekly) if header.weeks else ())}
    given |= {table.subject.name, table.weekly} if header.codes else set()
    if missing := [name for name in table.required_names if name not in given]:
        where = f", in row {header.row}," if header.row else ""
        headers = f"Its headers{where} are {all_quoted(header.texts.values())}."
        remedy = _remedy(header, table, missing)
        if missing == ["quantity"] and table.may_list_lines and _is_by_date(header, body):
            if not (numbers := _may_be_quantities(header, body, reading)):
                return
            ignore = f"{table.setting('ignore')} = [{all_quoted(numbers, 100)}]"
            remedy += f" If each row is one jar sold, set {ignore}."
        raise Unreadable(f"has no column for {listed(missing)}. {headers}", remedy)


def _is_by_date(header: Header, body: pl.DataFrame) -> bool:
    place = header.places["week"]
    cells = body[place].drop_nulls().head(100)
    has_weeks = any("W" in (read_period(untag(cell)) or "") for cell in cells)
    return not (has_weeks or hint("week").occur_in(header.texts[place]))


def _may_be_quantities(header: Header, body: pl.DataFrame, reading: Reading) -> list[str]:
    """The headers of the columns of numbers that are not known to be something else."""
    known = header.named(*reading.options.ignore, *reading.table.parts, *reading.options.sum_over)
    return [
        text
        for place, text in header.others.items()
        if place not in known and body[place].count() and holds_numbers(body[place])
        if hint("surely_quantity").occur_in(text) or not hint("never_quantity").occur_in(text)
    ]


def month_remedy(table: Table) -> str:
    if table.flow is not Flow.DEMAND:
        return "Give weeks or days, written as 2026-W35 or 2026-08-24."
    setting = f'{table.setting("period")} = "months"'
    return f"Set {setting} to spread each month over its days, and write them as 2027-01."


def _remedy(header: Header, table: Table, missing: list[str]) -> str:
    others = " ".join(header.others.values()).lower()
    close = nearest(missing[0], header.others.values(), 0.7) or "its header"
    setting = f"{table.setting(f'columns.{missing[0]}')} = {quoted(close)}"
    remedy = f"Add or rename a header, or name it in the settings: {setting}."
    if "quantity" in missing and re.search(r"(?<![a-z])(kg|g|l|lit(re|er)s?)\b", others):
        return "Quantities are jars: convert them, and call the column quantity."
    if missing[0].startswith("hours") and re.search(r"(?<![a-z])min(ute)?s?\b", others):
        return f"Times are hours: convert the minutes, and call the column {missing[0]}."
    if "week" in missing and re.search(r"\b(month|jan|feb|apr|jul|aug|sep|oct|nov|dec)", others):
        return f"Months are no weeks. {month_remedy(table)}"
    if {"week", table.weekly} <= set(missing):
        return f"{remedy} For a column per week, write the headers as 2026-W35."
    return f"{remedy} If it is several in one, set separator." if len(header.texts) == 1 else remedy
