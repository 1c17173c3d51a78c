"""The usual words for empty, true, false and total, and lists of allergens."""

import re
import unicodedata

import polars as pl

from tasks.inputs.schema.vocabulary import words

_EMPTY = words("cells", "empty").entries
NONE_IN_STOCK = words("cells", "none_in_stock").entries
TICKS = words("cells", "ticks").entries
TRUE = words("cells", "true", "ticks").entries
FALSE = words("cells", "false").entries
_NO_ALLERGEN = {"", *words("cells", "empty", "false", "no_allergen").entries}
DASH = r"^[-\u2013\u2014]$"
_TOTAL = (
    r"(?:(?:grand|sub|overall)[ -]?)?(?:totals?|(?-i:[Ss]um)|summe|gesamt(?:summe|ergebnis)?"
    r"|ergebnis|(?:eind)?totaal|totale|total général)"
)
IS_TOTAL = rf"(?i)^\W*{_TOTAL}\W*(?:\(.*\))?$"
HAS_TOTAL = rf"(?i)^\W*{_TOTAL}(?:[\s:]|$)|\s{_TOTAL}\W*$"
# Cells that are surely dates, and cells that may be numbers.
DATE_CELL = r"^(?:\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-]\d\d(?:\d\d)?\b|\d{4}-W\d)"
_NUMBER_CELL = r"^\x01?[-+(]?\d[\d.,' ]*(?:[eE][-+]?\d+)?[-)%]?(?: ?\pL+\.?)?$"


def holds_numbers(cells: pl.Series, share: float = 0.5) -> bool:
    """Whether that share of a column's different cells are numbers, if it has any."""
    cells = cells.drop_nulls().head(10_000).unique()
    cells = cells.filter(~cells.str.to_lowercase().is_in(_EMPTY + NONE_IN_STOCK))
    is_number = cells.str.contains(_NUMBER_CELL) & ~cells.str.contains(DATE_CELL)
    return is_number.sum() >= share * len(cells)


def is_empty_word(cell: pl.Expr) -> pl.Expr:
    return cell.str.to_lowercase().is_in(_EMPTY).fill_null(True)


def read_allergens(text: str) -> list[str]:
    """In lower case and alphabetical order, without a language prefix such as `en:`."""
    names = set()
    for word in re.split(r"[|;,\n]", unicodedata.normalize("NFKC", text).lower()):
        word = re.sub(r"^(?:[a-z]{2}:|contains\b:?)", "", word.strip(" []{}'\""))
        name = re.sub(r"[\s_-]+", " ", word).strip(" .")
        if _NO_ALLERGEN.isdisjoint((word.strip(), name)):
            names.add(name)
    return sorted(names)
