"""Finds the header row, and which of the source's columns is which."""

import re
from collections.abc import Iterable, Set
from dataclasses import dataclass

import polars as pl

from tasks.common.names import fold, nearest
from tasks.inputs.findings import Unreadable, listed, quoted
from tasks.inputs.layout.allergen_columns import allergen_cells
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, Grid, untag, untagged
from tasks.inputs.schema.terms import Column, Flow, Kind, Table
from tasks.inputs.schema.vocabulary import headers_of, hint, words_of
from tasks.inputs.spellings.number_text import CURRENCIES, HOUR_WORDS, JAR_WORDS
from tasks.inputs.spellings.week_text import BARE_WEEK, WEEK_WORD, looks_like_week, read_month
from tasks.inputs.spellings.words import HAS_TOTAL, holds_numbers
from tasks.settings.inputs import TableSettings

# A unit that changes nothing. With any other, such as (kg) or (min), the header stays unknown.
_PLAIN_UNIT = re.compile(
    rf"\s*(?:[(\[]\s*(?:in )?|\bin )(?:{JAR_WORDS}|{HOUR_WORDS}|{CURRENCIES}|weeks?|iso|optional)"
    r"\.?\s*[)\]]?$"
)
_NEARLY_A_WEEK = re.compile(rf"(?<![a-z]){WEEK_WORD}\d|^\d+(?:[-/.]|$)", re.IGNORECASE)
_MEASURE_WORD = re.compile(r"^(?:quantity|qty|forecast|demand|jars|hours)[\s_:]+", re.IGNORECASE)


@dataclass(frozen=True)
class Header:
    """Places are the grid's column names. A wide layout has `weeks` or `codes`, for a column per
    week or per product. `allergens` is for those that are spread over several columns."""

    row: int
    texts: dict[str, str]
    places: dict[str, str]
    weeks: dict[str, str]
    codes: dict[str, str]
    allergens: dict[str, pl.Expr]

    @property
    def spread(self) -> dict[str, str]:
        """The columns of a wide layout, each with its week or its code."""
        return self.weeks or self.codes

    @property
    def others(self) -> dict[str, str]:
        used = {*self.places.values(), *self.spread, *self.allergens}
        return {place: text for place, text in self.texts.items() if place not in used}

    def place_of(self, text: str, setting: str) -> str:
        """The column that a setting names."""
        for place, header in self.texts.items():
            if fold(header) == fold(text):
                return place
        raise Unreadable(
            f"has no column {quoted(text)}, which the setting {setting} names. Its headers are "
            f"{listed(list(map(quoted, self.texts.values())))}."
        )


def header_score(cells: Iterable[str | None], table: Table, options: TableSettings) -> int:
    """How many of the table's columns a row names."""
    spelt = {_spelling(cell) for cell in cells if cell}
    return sum(
        any(spelt & tier for tier in _spellings(column, table, options)) for column in table.columns
    )


def find_header(
    grid: Grid, table: Table, options: TableSettings, known: Set[str] = frozenset()
) -> Header:
    """`known` are the codes of the products or sites that the table is about."""
    if grid.is_empty:
        raise Unreadable(f"is empty. Give it a header row with {listed(table.required_names)}.")
    cells = grid.cells.select(ROW, *grid.places)
    cells = cells.filter(pl.any_horizontal(pl.col(grid.places).is_not_null()))
    first_rows = cells.head(HEADER_SEARCH_ROWS).rows()
    # A title such as "Product: all" may name a column too, but has fewer cells than the header.
    row, *values = max(first_rows, key=lambda row: _merit(row[1:], table, options))
    texts = {place: untag(text) for place, text in zip(grid.places, values, strict=True) if text}
    ignored = set(map(fold, options.ignore))
    usable = {place: text for place, text in texts.items() if fold(text) not in ignored}
    body = cells.filter(pl.col(ROW) > row)
    places = _with_a_dated_week(_match(usable, body, table, options), usable, body, table, options)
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
    header = Header(
        row, texts, _without_idle(places, texts, table, options), weeks, codes, allergens
    )
    _require_columns(header, table, options)
    return header


def _merit(cells: tuple[str | None, ...], table: Table, options: TableSettings) -> tuple[int, bool]:
    score = header_score(cells, table, options)
    is_wide = bool(score and table.weekly) and any(looks_like_week(untag(c)) for c in cells if c)
    return score + is_wide, sum(map(bool, cells)) > 1 and score > 0


def _spelling(header: str) -> str:
    return fold(_PLAIN_UNIT.sub("", header[:200].lower()))


def _spellings(column: Column, table: Table, options: TableSettings) -> list[frozenset[str]]:
    """The headers that stand for a column, in order of preference."""
    if column.name in options.columns:
        return [frozenset({_spelling(options.columns[column.name])})]
    tiers = list(headers_of(table.name, column.name))
    # frePPLe calls the code of an item or a resource its name.
    return [*tiers, frozenset({"name"})] if table.is_master and column.name in table.key else tiers


def _match(
    texts: dict[str, str], body: pl.DataFrame, table: Table, options: TableSettings
) -> dict[str, str]:
    free = {place: _spelling(text) for place, text in texts.items()}
    places = {}
    for column in sorted(table.columns, key=lambda column: column.name not in options.columns):
        for tier in _spellings(column, table, options):
            found = [place for place, spelling in free.items() if spelling in tier]
            if column.qualifies and column.name not in options.columns:
                found = [place for place in found if _is_amount(texts[place], body[place])][:1]
            if found:
                differ = not all(body[place].equals(body[found[0]]) for place in found)
                if differ and column.kind not in (Kind.TEXT, Kind.DATE):
                    raise Unreadable(
                        f"has more than one column for {column.name}: "
                        f"{listed([quoted(texts[place]) for place in found])}. Keep one, or name "
                        f"it in the setting tables.{table.name}.columns.{column.name}."
                    )
                places[column.name] = found[0]
                del free[found[0]]
                break
    return places


def _with_a_dated_week(
    places: dict[str, str],
    texts: dict[str, str],
    body: pl.DataFrame,
    table: Table,
    options: TableSettings,
) -> dict[str, str]:
    """A week number without a year gives way to a date, with which it is then compared."""
    if "week" not in places or "year" in places or "week" in options.columns:
        return places
    if body.select(
        untagged(places["week"]).head(100).str.contains(f"(?i)^{BARE_WEEK}$").any()
    ).item():
        others = {place: text for place, text in texts.items() if place != places["week"]}
        if "week" in (dated := _match(others, body, table, options)):
            return dated
    return places


def _is_amount(header: str, cells: pl.Series) -> bool:
    """A column "Delivered" may as well hold dates, or 1 for yes."""
    values = set(cells.drop_nulls().unique().head(5).str.strip_prefix(NUMBER_TAG))
    is_flag = "1" in values and values <= {"0", "1"} and " " not in header
    return holds_numbers(cells) and not is_flag


def _without_idle(
    places: dict[str, str], texts: dict[str, str], table: Table, options: TableSettings
) -> dict[str, str]:
    """Without the columns that do not apply to the amount that is read."""
    amount = texts.get(places.get(table.amount or "", ""), "")
    idle = set()
    if table.flow and table.amount in options.columns:
        idle |= {"open_quantity", "done_quantity", "base_quantity"}
    if amount in hint("open"):
        idle.add("done_quantity")
    if amount in hint("base"):
        idle.add("unit")
    if "per" in words_of(amount):
        idle.add("for_jars")
    return {name: at for name, at in places.items() if name not in idle - options.columns.keys()}


def _code_columns(texts: dict[str, str], body: pl.DataFrame, known: Set[str]) -> dict[str, str]:
    """Other columns of numbers are among them, so that an unknown product is not passed over."""
    if known.isdisjoint(texts.values()):
        return {}
    return {
        place: text
        for place, text in texts.items()
        if text in known
        or (
            holds_numbers(body[place])
            and not (text in hint("no_quantity") or text in hint("no_quantity_alone"))
            and not re.search(HAS_TOTAL, text)
        )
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
            header.place_of(text, f"tables.{table.name}.columns.{name}")
    given = {*header.places, *(("week", table.weekly) if header.weeks else ())}
    given |= {table.subject.name, table.weekly} if header.codes else set()
    if missing := [name for name in table.required_names if name not in given]:
        raise Unreadable(
            f"has no column for {listed(missing)}. Its headers"
            f"{f', in row {header.row},' if header.row else ''} are "
            f"{listed(list(map(quoted, header.texts.values())))}. {_remedy(header, table, missing)}"
        )


def month_remedy(table: Table) -> str:
    if table.flow is not Flow.DEMAND:
        return "Give weeks or days, written as 2026-W35 or 2026-08-24."
    return (
        f'Set tables.{table.name}.period = "months" to spread each month over its days, and write '
        "them as 2027-01."
    )


def _remedy(header: Header, table: Table, missing: list[str]) -> str:
    others = " ".join(header.others.values()).lower()
    close = nearest(missing[0], header.others.values(), 0.7) or "its header"
    remedy = (
        "Add or rename a header, or name it in the settings: "
        f"tables.{table.name}.columns.{missing[0]} = {quoted(close)}."
    )
    if "quantity" in missing and re.search(r"(?<![a-z])(kg|g|l|lit(re|er)s?)\b", others):
        return "Quantities are jars: convert them, and call the column quantity."
    if missing[0].startswith("hours") and re.search(r"(?<![a-z])min(ute)?s?\b", others):
        return f"Times are hours: convert the minutes, and call the column {missing[0]}."
    if "week" in missing and re.search(r"\b(month|jan|feb|apr|jul|aug|sep|oct|nov|dec)", others):
        return f"Months are no weeks. {month_remedy(table)}"
    if {"week", table.weekly} <= set(missing):
        return f"{remedy} For a column per week, write the headers as 2026-W35."
    return f"{remedy} If it is several in one, set separator." if len(header.texts) == 1 else remedy
