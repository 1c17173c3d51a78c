"""The rows that the settings `only` and `exclude` choose."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Unreadable, quoted
from tasks.inputs.layout.matching import all_quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import untagged
from tasks.inputs.spellings.words import is_empty_word


def is_chosen(body: pl.DataFrame, reading: Reading) -> pl.Expr:
    header, table, options = reading.header, reading.table, reading.options
    chosen = pl.lit(True)
    for name, choices in (("only", options.only), ("exclude", options.exclude)):
        for text, listed_values in choices.items():
            cell = untagged(header.place_of(text, table.setting(name))).fill_null("")
            values, keys = _distinct(body.filter(chosen), cell), set(map(_key, listed_values))
            is_named = cell.is_in([value for value in values if _key(value) in keys])
            is_named |= is_empty_word(cell) & ("" in keys)
            if name == "only" and any(values) and body.filter(chosen, is_named).is_empty():
                problem = f"has none of the values in the setting {table.setting(name)}, only"
                problem += f" {all_quoted(values)}."
                raise Unreadable(problem, "Correct the setting.", header=text)
            chosen &= is_named == (name == "only")

    settled = header.named(*options.only, *options.sum_over, *options.ignore)
    for place in (place for place in header.hinting("measure") if place not in settled):
        text, measures = header.texts[place], _distinct(body.filter(chosen), untagged(place))
        if len(measures) > 1:
            only = f"{table.setting('only')} = {{ {quoted(text)} = {quoted(measures[0])} }}"
            remedy = f"Choose one in the settings: {only}."
            raise Unreadable(f"mixes {all_quoted(measures)}.", remedy, header=text)
    return chosen


def _key(value: str) -> str:
    """A mark such as * is not an empty cell, and -1 is not 1."""
    return ("-" if re.match(r"-\d", value) else "") + fold(value) or value.strip()


def _distinct(body: pl.DataFrame, cell: pl.Expr) -> list[str]:
    return body.select(cell.drop_nulls().unique(maintain_order=True)).to_series().to_list()
