"""The rows that the settings `only` and `exclude` choose."""

import re

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Unreadable, listed, quoted
from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import untagged
from tasks.inputs.schema.terms import Table
from tasks.inputs.schema.vocabulary import hint
from tasks.inputs.spellings.words import is_empty_word
from tasks.settings.inputs import TableSettings


def is_chosen(body: pl.DataFrame, header: Header, table: Table, options: TableSettings) -> pl.Expr:
    chosen = pl.lit(True)
    for name, choices in (("only", options.only), ("exclude", options.exclude)):
        setting = f"tables.{table.name}.{name}"
        for text, listed_values in choices.items():
            cell = untagged(header.place_of(text, setting)).fill_null("")
            values = _distinct(body.filter(chosen), cell)
            folded = set(map(_key, listed_values))
            is_blank = pl.select(is_empty_word(pl.lit(pl.Series(values, dtype=pl.String))))
            named = [
                value
                for value, blank in zip(values, is_blank.to_series(), strict=True)
                if _key(value) in folded or (blank and "" in folded)
            ]
            if name == "only" and any(values) and not named:
                raise Unreadable(
                    f"column {quoted(text)} has none of the values in the setting {setting}, only "
                    f"{listed(list(map(quoted, values)))}. Correct the setting."
                )
            chosen &= cell.is_in(named) == (name == "only")
    _refuse_mixed_measures(body.filter(chosen), header, table, options)
    return chosen


def _key(value: str) -> str:
    """A mark such as * is not an empty cell, and -1 is not 1."""
    return ("-" if re.match(r"-\d", value) else "") + fold(value) or value.strip()


def _distinct(body: pl.DataFrame, cell: pl.Expr) -> list[str]:
    return body.select(cell.drop_nulls().unique(maintain_order=True)).to_series().to_list()


def _refuse_mixed_measures(
    body: pl.DataFrame, header: Header, table: Table, options: TableSettings
) -> None:
    settled = set(map(fold, [*options.only, *options.sum_over, *options.ignore]))
    for place, text in header.others.items():
        if text in hint("measure") and fold(text) not in settled:
            measures = list(map(quoted, _distinct(body, untagged(place))))
            if len(measures) > 1:
                raise Unreadable(
                    f"column {quoted(text)} mixes {listed(measures)}. Choose one in the settings: "
                    f"tables.{table.name}.only = {{ {quoted(text)} = {measures[0]} }}."
                )
