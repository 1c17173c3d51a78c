"""What a sheet's columns and rows are for, as far as that shows before the table is laid out."""

import polars as pl

from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import ROW, Grid
from tasks.inputs.schema.terms import Table
from tasks.inputs.spellings.words import IS_TOTAL
from tasks.settings.inputs import TableSettings


def splitting_places(header: Header, table: Table, options: TableSettings) -> set[str]:
    """The columns, other than the table's own, that tell its rows apart or choose among them."""
    named = header.named(*table.parts, *options.sum_over, *options.only, *options.exclude)
    return header.others.keys() & named


def total_rows(grid: Grid, header: Header, table: Table, options: TableSettings) -> set[int]:
    """The ROWs that are surely totals. Total care is a product, but JAM Total is not."""
    keys = [place for name, place in header.places.items() if name in table.key]
    labels = {*keys, *splitting_places(header, table, options)}
    is_total = pl.any_horizontal(pl.col(labels).str.contains(rf"{IS_TOTAL}|\stotal$"))
    is_total |= pl.coalesce(grid.places).str.contains(IS_TOTAL) & pl.col(keys[0]).is_null()
    return set(grid.cells.filter(is_total)[ROW])
