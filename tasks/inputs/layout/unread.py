"""Notes on what a source says that is not read: further columns, and its title."""

import re

import polars as pl

from tasks.common.names import fold, nearest, spellings
from tasks.inputs.findings import Note, listed, quoted
from tasks.inputs.layout.allergen_columns import names_an_allergen
from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import ROW, Grid
from tasks.inputs.schema.terms import Kind, Table
from tasks.settings.inputs import TableSettings

# Headers that often stand for a column, but as often for something else or in another unit.
_MAY_MEAN = {
    "planned": spellings("active, inactive, disabled, discontinued, obsolete"),
    "jars_per_hour": spellings("rate, fill rate, filling rate, speed, jars/min, jars per minute"),
    "unit_cost": spellings("price, unit price, cost/jar, cost/unit"),
    "min_lot": spellings(
        "moq, min qty, min order qty, minimum order quantity, min batch, batch size, lot size"
    ),
    "max_lot": spellings("max qty, max order qty, maximum order quantity, max batch"),
    "lot_multiple": spellings("case size, pack size, rounding value"),
    "safety_stock": spellings("min stock, minimum stock"),
    "max_cover_weeks": spellings("shelf life, shelf life days, shelf life in days"),
    "setup_hours": spellings("setup time, setup minutes, changeover time"),
    "speed": spellings("speed factor, efficiency"),
    "excluded_allergens": spellings("exclusions, not allowed, free from"),
    "stock": spellings("stock qty, inventory"),
    "min_order": spellings("min qty"),
    "order_multiple": spellings("multiple"),
    "lead_time_weeks": spellings("lead time days, lead time in days"),
    "return_rate": spellings("returns"),
}
_OTHER_UNIT = (
    r"(?i)(?:\bin |\bunits?\W+|\buom\W+|[(\[])(?:kg|kilo(?:gram)?s?|lit(?:re|er)s?|tonnes|cases"
    r"|cartons|pallets|thousands|'?000s)\b|\bx ?1[., ]?000\b"
)


def unread_columns(header: Header, table: Table, options: TableSettings) -> list[Note]:
    """A warning for each that looks like one that the table lacks, and one note for the rest."""
    lacking = [c.name for c in table.columns if c.name not in header.places and not c.required]
    settled = table.parts | set(map(fold, [*options.ignore, *options.sum_over, *options.only]))
    # An allergen that is overlooked does the most harm, so any header that mentions one counts.
    allergens = next((c.name for c in table.columns if c.kind is Kind.ALLERGENS), None)
    notes, rest = [], []
    for text in (text for text in header.others.values() if fold(text) not in settled):
        is_allergen = "allerg" in fold(text) or fold(text) == "contains" or names_an_allergen(text)
        if meant := allergens if is_allergen else _meant(text, lacking):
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


def _meant(text: str, names: list[str]) -> str | None:
    whole, stem = fold(text), fold(re.sub(r"[(\[].*", "", text))
    resemblances = (
        lambda name: len(name) > 6 and fold(name) in whole,
        lambda name: sorted(fold(name)) == sorted(whole),
        lambda name: stem in _MAY_MEAN.get(name, ()),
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
