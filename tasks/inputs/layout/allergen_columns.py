"""Allergens that are spread over several columns: one for each allergen, or numbered ones."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.inputs.readers.grid import untagged
from tasks.inputs.schema.vocabulary import ALLERGENS
from tasks.inputs.spellings.words import FALSE, TRUE, is_empty_word

_DECLARED = {fold(name) for english in ALLERGENS for name in english}.union(*ALLERGENS.values())
_PREFIX = re.compile(r"^(?:contains|has|allergens?)[\W_]+", re.IGNORECASE)


def names_an_allergen(header: str) -> bool:
    return fold(_PREFIX.sub("", header)) in _DECLARED


def allergen_cells(body: pl.DataFrame, texts: dict[str, str]) -> dict[str, pl.Expr]:
    """The allergens that each column adds to its row, for the columns that surely hold some."""
    found = {}
    for place, header in texts.items():
        word = untagged(place).str.to_lowercase()
        if re.fullmatch(r"allergens?\d+", fold(header)):
            found[place] = untagged(place)
        elif names_an_allergen(header):
            is_flag = word.is_in(TRUE + FALSE) | (is_empty_word(word) & word.ne_missing("#n/a"))
            if body.select(is_flag.fill_null(False).all()).item():
                found[place] = pl.when(word.is_in(TRUE)).then(pl.lit(_PREFIX.sub("", header)))
    return found
