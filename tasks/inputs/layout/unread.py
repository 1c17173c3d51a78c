"""Notes on what a source says that is not read: further columns, and its title."""

import re

import polars as pl

from tasks.common.names import fold, nearest
from tasks.inputs.findings import Note, listed, quoted
from tasks.inputs.layout.allergen_columns import names_an_allergen
from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import ROW, Grid
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.schema.vocabulary import hint, spellings_of
from tasks.settings.inputs import TableSettings

_OTHER_UNIT = (
    r"(?i)(?:\bin |\bunits?\W+|\buom\W+|[(\[])(?:kg|kilo(?:gram)?s?|lit(?:re|er)s?|tonnes|cases"
    r"|cartons|pallets|thousands|'?000s)\b|\bx ?1[., ]?000\b"
)


def unread_columns(
    header: Header, table: Table, options: TableSettings, consulted: set[str]
) -> list[Note]:
    """A warning for each that looks like one that the table lacks, and one note for the rest."""
    # Those that qualify a quantity are looked for by their cells.
    optional = [
        c for c in table.columns if not (c.required or c.qualifies or c.name == "base_unit")
    ]
    lacking = [column.name for column in optional if column.name not in header.places]
    settled = table.parts | set(map(fold, options.settled_headers))
    settled |= {fold(header.texts[place]) for place in consulted}
    notes, rest = [], []
    for text in (text for text in header.others.values() if fold(text) not in settled):
        if meant := _column_meant(text, table, lacking):
            message = (
                f"column {quoted(text)} is not read. Did you mean {meant}? Rename it, or name it "
                f"in the setting tables.{table.name}.columns.{meant} or tables.{table.name}.ignore."
            )
            notes.append(Note("headers_known", message))
        else:
            rest.append(quoted(text))
    if rest:
        notes.append(Note("all_columns_read", f"has columns that are not used: {listed(rest)}."))
    return notes


def _column_meant(text: str, table: Table, lacking: list[str]) -> str | None:
    # An allergen that is overlooked does the most harm, so any header that mentions one counts.
    if "allerg" in fold(text) or fold(text) == "contains" or names_an_allergen(text):
        return table.allergen_column
    if table.flow and hint("about_status").occur_in(text):
        return None  # A status of any name is judged by its values.
    return _resembled(text, lacking)


def _resembled(text: str, names: list[str]) -> str | None:
    whole, stem = fold(text), fold(re.sub(r"[(\[].*", "", text))
    resemblances = (
        lambda name: len(name) > 6 and fold(name) in whole,
        lambda name: sorted(fold(name)) == sorted(whole),
        lambda name: stem in spellings_of("may_mean", name),
        lambda name: len(stem) > 4 and fold(name).startswith(stem),
    )
    found = (name for resembles in resemblances for name in filter(resembles, names))
    return nearest(text, names) or next(found, None)


def unit_in_title(grid: Grid, header: Header, table: Table) -> list[Note]:
    """A note if a row above the header says that quantities are in something else than jars."""
    if not any(column.required and column.kind is Kind.JARS for column in table.columns):
        return []
    title = pl.concat_str(grid.places, separator=" ", ignore_nulls=True).alias("title")
    titles = grid.cells.filter(pl.col(ROW) < header.row).select(ROW, title)
    return [
        Note(
            "title_allows_jars",
            f"row {row}: the title {quoted(text)} names another unit, but quantities are read as "
            "jars. Convert them, or correct the title.",
        )
        for row, text in titles.filter(pl.col("title").str.contains(_OTHER_UNIT)).head(1).rows()
    ]
