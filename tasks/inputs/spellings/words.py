"""The usual words for empty, true, false and total, and lists of allergens."""

import re
import unicodedata

import polars as pl

_EMPTY = [
    *("na", "n/a", "n.a.", "#n/a", "<na>", "nan", "nat", "null", "(null)", "nil", "none", "\\n"),
    *("(blank)", "(empty)", "-", "--", "\N{EN DASH}", "\N{EM DASH}", "n.v.t.", "nvt", "k.a."),
]
DASH = r"^[-\u2013\u2014]$"
TICKS = {"x", "✓", "✔"}
TRUE = {"true", "t", "yes", "y", "1", "1.0", "on", *TICKS, "ja", "j", "wahr", "waar"}
TRUE |= {"oui", "vrai", "si", "sí", "verdadero"}
FALSE = {"false", "f", "no", "n", "0", "0.0", "off", "nein", "nee", "falsch", "onwaar"}
FALSE |= {"non", "faux", "falso"}
_NO_ALLERGEN = {*_EMPTY, *FALSE, "", "geen", "keine", "aucun", "no allergens", "allergen free"}


_TOTAL = (
    r"(?:(?:grand|sub|overall)[ -]?)?(?:totals?|(?-i:[Ss]um)|summe|gesamt(?:summe|ergebnis)?"
    r"|ergebnis|(?:eind)?totaal|totale|total général)"
)
IS_TOTAL = rf"(?i)^\W*{_TOTAL}\W*(?:\(.*\))?$"
HAS_TOTAL = rf"(?i)^\W*{_TOTAL}(?:[\s:]|$)|\s{_TOTAL}\W*$"


def is_empty_word(cell: pl.Expr) -> pl.Expr:
    return cell.str.to_lowercase().is_in(_EMPTY).fill_null(True)


def read_allergens(text: str) -> list[str]:
    """In lower case and alphabetical order, without a language prefix such as `en:`."""
    names = set()
    for word in re.split(r"[|;,\n]", unicodedata.normalize("NFKC", text).lower()):
        word = word.strip(" []{}'\"")
        if word not in _NO_ALLERGEN:
            names.add(
                re.sub(r"[\s_-]+", " ", re.sub(r"^(?:[a-z]{2}:|contains\b:?)", "", word)).strip(
                    " ."
                )
            )
    return sorted(names - {""})
