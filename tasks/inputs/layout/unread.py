"""Reports what a source says that is not read: further columns, and its title."""

import re

import polars as pl

from tasks.common.names import fold, nearest
from tasks.inputs.findings import all_quoted, quoted
from tasks.inputs.layout.matching import names_an_allergen
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import ROW, Grid, untagged
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.schema.vocabulary import hint, spellings_of

_RARELY_MEANT = ("base_unit", "order_id")  # by the many headers that resemble them
_OTHER_UNIT = (
    r"(?i)(?:\bin |\bunits?\W+|\buom\W+|[(\[])(?:kg|kilo(?:gram)?s?|lit(?:re|er)s?|tonnes|cases"
    r"|cartons|pallets|thousands|'?000s)\b|\bx ?1[., ]?000\b"
)


def report_unread_columns(reading: Reading) -> None:
    """A warning for each that looks like one that the table lacks, and one note for the rest."""
    header, table = reading.header, reading.table
    # Those that qualify a quantity are looked for by their cells.
    optional = [c.name for c in table.columns if not (c.required or c.qualifies)]
    lacking = [name for name in optional if not (name in _RARELY_MEANT or reading.has(name))]
    used = header.named(*table.parts, *(header.texts[place] for place in reading.consulted))
    rest = []
    for place, text in (item for item in reading.undecided.items() if item[0] not in used):
        # Without its sku, an event would be for all products.
        is_sku = "sku" in lacking and _names_products(place, reading)
        if meant := "sku" if is_sku else _column_meant(text, table, lacking):
            setting = table.setting(f"columns.{meant}")
            remedy = f"Rename it, or name it in the setting {setting} or {table.setting('ignore')}."
            if table.by_name[meant].counts_weeks and not hint("week").occur_in(text):
                remedy = f"That counts weeks, so convert days or months first. {remedy}"
            remedy = f"Did you mean {meant}? {remedy}"
            reading.remark("headers_known", "is not read.", remedy, header=text, setting=setting)
        else:
            rest.append(text)
    if rest:
        reading.remark("all_columns_read", f"has columns that are not used: {all_quoted(rest)}.")


def _names_products(place: str, reading: Reading) -> bool:
    cells = reading.body.select(untagged(place)).to_series()
    return not reading.masters.codes.get("products", set()).isdisjoint(cells)


def _column_meant(text: str, table: Table, lacking: list[str]) -> str | None:
    # An allergen that is overlooked does the most harm, so any header that mentions one counts.
    if "allerg" in fold(text) or fold(text) == "contains" or names_an_allergen(text):
        return table.allergen_column
    if table.flow and hint("about_status").occur_in(text):
        return None  # A status of any name is judged by its values.
    whole, stem = fold(text), fold(re.sub(r"[(\[].*", "", text))
    resemblances = (
        lambda name: len(name) > 6 and fold(name) in whole,
        lambda name: sorted(fold(name)) == sorted(whole),
        lambda name: stem in spellings_of("may_mean", name),
        lambda name: len(stem) > 4 and fold(name).startswith(stem),
    )
    found = (name for resembles in resemblances for name in filter(resembles, lacking))
    return nearest(text, lacking) or next(found, None)


def report_unit_in_title(grid: Grid, reading: Reading) -> None:
    """A row above the header may say that quantities are in something else than jars."""
    is_jars = any(column.required and column.kind is Kind.JARS for column in reading.table.columns)
    title = pl.concat_str(grid.places, separator=" ", ignore_nulls=True)
    titles = grid.cells.filter(pl.col(ROW) < reading.header.row).select(ROW, title=title)
    if is_jars and (found := titles.filter(pl.col("title").str.contains(_OTHER_UNIT))).height:
        text = quoted(found["title"][0])
        problem = f"the title {text} names another unit, but quantities are read as jars."
        remedy = "Convert them, or correct the title."
        reading.note("title_allows_jars", found.head(1), None, problem, remedy)
