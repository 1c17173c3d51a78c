"""Finds the header row, and whether the table has a column for each week or product."""

import re
from collections.abc import Set
from dataclasses import dataclass

import polars as pl

from tasks.common.names import fold, nearest
from tasks.inputs.findings import Unreadable, listed, quoted
from tasks.inputs.layout.allergen_columns import allergen_cells
from tasks.inputs.layout.matching import all_quoted, header_score, match_columns
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Grid, untag, untagged
from tasks.inputs.schema.terms import Flow, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.week_text import BARE_WEEK, WEEK_WORD, looks_like_week, read_month
from tasks.inputs.spellings.words import HAS_TOTAL, holds_numbers
from tasks.settings.inputs import TableSettings

_NEARLY_A_WEEK = re.compile(rf"(?<![a-z]){WEEK_WORD}\d|^\d+(?:[-/.]|$)", re.IGNORECASE)
_MEASURE_WORD = re.compile(r"^(?:quantity|qty|forecast|demand|jars|hours)[\s_:]+", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """What each of a source's columns holds. A place is the name of a column in the grid."""

    row: int
    texts: dict[str, str]  # the headers, by place
    places: dict[str, str]  # of the table's columns, by name
    weeks: dict[str, str]  # by place, in a wide layout with a column for each week
    codes: dict[str, str]  # by place, in one with a column for each product or site
    allergens: dict[str, pl.Expr]  # by place, if they are spread over several columns

    @property
    def spread(self) -> dict[str, str]:
        """The columns of a wide layout, each with its week or its code."""
        return self.weeks or self.codes

    @property
    def others(self) -> dict[str, str]:
        used = {*self.places.values(), *self.spread, *self.allergens}
        return {place: text for place, text in self.texts.items() if place not in used}

    def named(self, *headers: str) -> list[str]:
        """The places of the columns that have one of these headers, however it is spelt."""
        folded = set(map(fold, headers))
        return [place for place, text in self.texts.items() if fold(text) in folded]

    def hinting(self, kind: str) -> list[str]:
        """The places of the columns that are not read, and have a header of this kind."""
        return [place for place, text in self.others.items() if text in hint(kind)]

    def place_of(self, text: str, setting: str) -> str:
        """The column that a setting names."""
        if places := self.named(text):
            return places[0]
        problem = f"has no column {quoted(text)}, which the setting {setting} names."
        raise Unreadable(f"{problem} Its headers are {all_quoted(self.texts.values())}.")


def find_header(
    grid: Grid, table: Table, options: TableSettings, known: Set[str] = frozenset()
) -> Header:
    """`known` are the codes of the products or sites that the table is about."""
    if grid.is_empty:
        raise Unreadable("is empty.", f"Give it a header row with {listed(table.required_names)}.")
    cells = grid.cells.select(ROW, *grid.places)
    cells = cells.filter(pl.any_horizontal(pl.col(grid.places).is_not_null()))
    first_rows = cells.head(HEADER_SEARCH_ROWS).rows()
    # A title such as "Product: all" may name a column too, but has fewer cells than the header.
    row, *values = max(first_rows, key=lambda row: _merit(row[1:], table, options))
    texts = {place: untag(text) for place, text in zip(grid.places, values, strict=True) if text}
    ignored = set(map(fold, options.ignore))
    usable = {place: text for place, text in texts.items() if fold(text) not in ignored}
    body = cells.filter(pl.col(ROW) > row)
    places = match_columns(usable, body, table, options)
    unread = {place: text for place, text in usable.items() if place not in places.values()}
    weeks, codes = {}, {}
    if table.weekly and not {"week", table.weekly} <= places.keys():
        if "week" in places and table.subject.name not in places:
            codes = _code_columns(unread, body, known)
        above = cells.filter(pl.col(ROW) == row - 1).select(map(untagged, grid.places)).to_dicts()
        labels = unread | _under_years(unread, above[0] if above else {})
        weeks = {} if codes else _week_columns(labels, options)
    if weeks or codes:
        places = {
            name: place
            for name, place in places.items()
            if name != table.weekly and not (weeks and name == "week")
            if name == "unit_size" or not table.by_name[name].qualifies
        }
    allergens = allergen_cells(body, unread) if "allergens" in table.by_name else {}
    header = Header(row, texts, places, weeks, codes, allergens)
    _require_columns(header, table, options)
    return header


def _merit(cells: tuple[str | None, ...], table: Table, options: TableSettings) -> tuple[int, bool]:
    score = header_score(cells, table, options)
    is_wide = bool(score and table.weekly) and any(looks_like_week(untag(c)) for c in cells if c)
    return score + is_wide, sum(map(bool, cells)) > 1 and score > 0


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


def _week_columns(texts: dict[str, str], options: TableSettings) -> dict[str, str]:
    """Headers that are nearly weeks are among them, so that a typo is not passed over."""
    labels = {place: _MEASURE_WORD.sub("", text) for place, text in texts.items()}
    sure = [
        int(place)
        for place, label in labels.items()
        if looks_like_week(label) or (options.period == "months" and read_month(label))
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


def _require_columns(header: Header, table: Table, options: TableSettings) -> None:
    for name, text in options.columns.items():
        if name not in header.places:
            header.place_of(text, table.setting(f"columns.{name}"))
    given = {*header.places, *(("week", table.weekly) if header.weeks else ())}
    given |= {table.subject.name, table.weekly} if header.codes else set()
    if missing := [name for name in table.required_names if name not in given]:
        where = f", in row {header.row}," if header.row else ""
        headers = f"Its headers{where} are {all_quoted(header.texts.values())}."
        remedy = _remedy(header, table, missing)
        raise Unreadable(f"has no column for {listed(missing)}. {headers}", remedy)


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
