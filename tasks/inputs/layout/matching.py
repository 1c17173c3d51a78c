"""Which of a source's columns is which of the table's, by its header and at times its cells."""

import re
from collections.abc import Collection, Iterable

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Unreadable, all_quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG, untag, untagged
from tasks.inputs.schema.terms import Column, Flow, Kind
from tasks.inputs.schema.vocabulary import ALLERGENS, headers_of, hint, words_of
from tasks.inputs.spellings.number_text import CURRENCIES, HOUR_WORDS, JAR_WORDS
from tasks.inputs.spellings.week_text import BARE_WEEK, looks_like_week
from tasks.inputs.spellings.words import FALSE, TRUE, holds_numbers, is_empty_word

# A unit that changes nothing. With any other, such as (kg) or (min), the header stays unknown.
_PLAIN_UNIT = re.compile(
    rf"\s*(?:[(\[]\s*(?:in )?|\bin )(?:{JAR_WORDS}|{HOUR_WORDS}|{CURRENCIES}|weeks?|iso|optional)"
    r"\.?\s*[)\]]?$"
)
# "Delivered" is a quantity, but not in per cent, in money or in weeks.
_NO_COUNT = re.compile(
    rf"%|[(\[]\s*(?:in )?(?:{CURRENCIES}|{HOUR_WORDS}|weeks?)\W*$|[$€£]", re.IGNORECASE
)
_IN_MONEY = re.compile(rf"(?:[(\[]|\bin )\s*(?:in )?(?:{CURRENCIES})\W*$|[$€£]", re.IGNORECASE)
_ALLERGENS = {fold(name) for english in ALLERGENS for name in english}.union(*ALLERGENS.values())
_CONTAINS = re.compile(r"^(?:contains|has|allergens?)[\W_]+", re.IGNORECASE)


def header_score(cells: Iterable[str | None], reading: Reading) -> int:
    """How many of the table's columns a row names."""
    spelt = {spelling for cell in cells if cell for spelling in _readings(cell)}
    tiers = (_spellings(column, reading) for column in reading.table.columns)
    return sum(any(spelt & tier for tier in own) for own in tiers)


def header_rank(texts: Collection[str], reading: Reading) -> int:
    """As `header_score`, and a row that also has weeks counts for one more."""
    score = header_score(texts, reading)
    return score + (bool(score and reading.table.weekly) and any(map(looks_like_week, texts)))


def match_columns(texts: dict[str, str], body: pl.DataFrame, reading: Reading) -> dict[str, str]:
    """The place of each column that the source has. `texts` are its headers, by place."""
    places = _match(texts, body, reading)
    if "week" in places.keys() - reading.options.columns.keys() and _gives_way(places, texts, body):
        others = {
            place: text
            for place, text in texts.items()
            if place != places["week"] and not hint("month").occur_in(text)
        }
        if "week" in (dated := _match(others, body, reading)):
            places = dated
    idle = _idle({name: texts[place] for name, place in places.items()}, reading)
    return {name: place for name, place in places.items() if name not in idle}


def names_an_allergen(header: str) -> bool:
    return fold(_CONTAINS.sub("", header)) in _ALLERGENS


def allergen_cells(body: pl.DataFrame, texts: dict[str, str]) -> dict[str, pl.Expr]:
    """What each column adds to its row's allergens, if it is for one allergen or is numbered."""
    found = {}
    for place, header in texts.items():
        word = untagged(place).str.to_lowercase()
        if re.fullmatch(r"allergens?\d+", fold(header)):
            found[place] = untagged(place)
        elif names_an_allergen(header):
            is_flag = word.is_in(TRUE + FALSE) | (is_empty_word(word) & word.ne_missing("#n/a"))
            if body.select(is_flag.fill_null(False).all()).item():
                found[place] = pl.when(word.is_in(TRUE)).then(pl.lit(_CONTAINS.sub("", header)))
    return found


def _spelling(header: str) -> str:
    return fold(_PLAIN_UNIT.sub("", header[:200].lower()))


def _readings(header: str) -> set[str]:
    """The unit may be a part of the name, as in "Notice (weeks)"."""
    return {_spelling(header), fold(header[:200])}


def _spellings(column: Column, reading: Reading) -> list[frozenset[str]]:
    """The headers that stand for a column, in order of preference."""
    table, named = reading.table, reading.options.columns
    if column.name in named:
        return [frozenset({_spelling(named[column.name])})]
    tiers = list(headers_of(table.name, column.name))
    if table.flow is Flow.MADE:  # A plain quantity or date may be the planned one.
        return [*headers_of(table.name, f"done_{column.name}"), *tiers]
    # frePPLe calls the code of an item or a resource its name.
    return [*tiers, frozenset({"name"})] if table.is_master and column.name in table.key else tiers


def _match(texts: dict[str, str], body: pl.DataFrame, reading: Reading) -> dict[str, str]:
    table, options = reading.table, reading.options
    free = {place: _readings(text) for place, text in texts.items()}
    places = {}
    for column in sorted(table.columns, key=lambda column: column.name not in options.columns):
        name, is_named = column.name, column.name in options.columns
        for tier in _spellings(column, reading):
            found = [place for place, readings in free.items() if readings & tier]
            if table.flow and name == table.amount and not is_named:
                found = [place for place in found if not _NO_COUNT.search(texts[place])]
            if column.least_percent and not is_named:
                found = [place for place in found if not _IN_MONEY.search(texts[place])]
            if column.qualifies and not is_named:
                found = [place for place in found if _is_amount(texts[place], body[place])]
                # The others get a warning later, but not on rows that an open quantity of 0 closes.
                found = found if name == "open_quantity" else found[:1]
            if not found:
                continue
            differ = not all(body[place].equals(body[found[0]]) for place in found)
            if differ and column.kind not in (Kind.TEXT, Kind.DATE):
                raise Unreadable(
                    f"has more than one column for {name}: {all_quoted(map(texts.get, found))}.",
                    f"Keep one, or name it in the setting {table.setting(f'columns.{name}')}.",
                )
            places[name] = found[0]
            del free[found[0]]
            break
    return places


def _gives_way(places: dict[str, str], texts: dict[str, str], body: pl.DataFrame) -> bool:
    """Week numbers without a year, and due dates that are none, yield to another date."""
    cells = body[places["week"]].head(100)
    values = list(map(untag, cells.drop_nulls()))
    if texts[places["week"]] in hint("due"):
        return not any(map(looks_like_week, values))
    is_bare = any(re.fullmatch(BARE_WEEK, value, re.IGNORECASE) for value in values)
    return is_bare and "year" not in places


def _is_amount(header: str, cells: pl.Series) -> bool:
    """A column "Delivered" may as well hold dates, remarks, or 1 for yes."""
    values = set(cells.drop_nulls().unique().head(5).str.strip_prefix(NUMBER_TAG))
    is_flag = "1" in values and values <= {"0", "1"} and " " not in header
    is_share = any("%" in value for value in values)
    return holds_numbers(cells, share=1) and not (is_flag or is_share or _NO_COUNT.search(header))


def _idle(headers: dict[str, str], reading: Reading) -> set[str]:
    """The columns that do not apply beside the other headers, unless the user names them."""
    table, options = reading.table, reading.options
    amount, still_open = headers.get(table.amount or "", ""), headers.get("open_quantity", "")
    idle = {"order_id"}  # Like any other column of order numbers, it also tells rows apart.
    # "Qty. to Receive" is not what is open in Business Central, but "Qty to Receive" is in ERPNext.
    if still_open in hint("next_posting") and ("." in still_open or "done_quantity" in headers):
        idle.add("open_quantity")
    is_named = table.flow and table.amount in options.columns
    if is_named or hint("forecast").occur_in(amount):
        idle |= {"open_quantity", "done_quantity"}
    if is_named or amount in hint("open"):  # The base quantity is that of the whole order.
        idle |= {"done_quantity", "base_quantity"}
    if amount in hint("base"):
        idle.add("unit")
    if "per" in words_of(amount):
        idle.add("for_jars")
    return idle - options.columns.keys()
