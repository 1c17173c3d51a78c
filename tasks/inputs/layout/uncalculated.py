"""Formulas without a sure value, where reading their cells would not show it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from tasks.common.names import fold
from tasks.inputs.findings import Note, Unreadable, listed
from tasks.inputs.layout.headers import Header
from tasks.inputs.layout.matching import header_score
from tasks.inputs.layout.roles import splitting_places, total_rows
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Grid
from tasks.inputs.readers.workbook import RECALCULATE, UNSAVED_FORMULA
from tasks.inputs.schema.terms import Kind, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.settings.inputs import TableSettings

_ALL = r"(?i)all(?: (?:sites|products|items|skus|weeks|components))?"


def has_unsaved(grid: Grid) -> bool:
    return any((grid.cells[place] == UNSAVED_FORMULA).any() for place in grid.places)


def refuse_formulas_as_headers(grid: Grid, table: Table, options: TableSettings) -> None:
    """For a sheet whose header was not found: this may be why."""
    rows = grid.cells.select(ROW, *grid.places).head(HEADER_SEARCH_ROWS).rows()
    row, *cells = max(rows, key=lambda cells: header_score(cells[1:], table, options))
    if header_score(cells, table, options) and UNSAVED_FORMULA in cells:
        raise Unreadable(_about_header(grid, row, cells.index(UNSAVED_FORMULA)))


def note_formulas(grid: Grid, header: Header, table: Table, options: TableSettings) -> Grid:
    notes = []
    for place in [at for at, text in header.texts.items() if text == UNSAVED_FORMULA][:1]:
        message = _about_header(grid, header.row, int(place))
        if header.spread:
            raise Unreadable(message)
        notes.append(Note("formulas_calculated", message))
    grid = _without_unlabelled_total(grid, header, table)
    totals = total_rows(grid, header, table, options)
    splitting = splitting_places(header, table, options) | {
        place
        for place, text in header.others.items()
        if any(hint(name).occur_in(text) for name in ("about_status", "document_type", "sure_flag"))
        and table.flow
        and fold(text) not in map(fold, options.ignore)
    }
    read = {
        place: table.by_name[name].kind for name, place in header.places.items() if name != "name"
    }
    # In any other column that is read, a formula with no value is refused as a cell.
    free_text = splitting | {place for place, kind in read.items() if kind is Kind.TEXT}

    def note(rows: Mapping[str, Sequence[int]], what: str) -> None:
        cells = sorted((row, int(at)) for at in rows for row in rows[at] if row >= header.row)
        if cells := [(row, column) for row, column in cells if row not in totals]:
            names = listed([grid.cell_name(row - 1, column) for row, column in cells], 5)
            where = f"row {cells[0][0]}, {'cells' if cells[1:] else 'cell'} {names}"
            notes.append(Note("formulas_calculated", f"{where}: {what}. {RECALCULATE}"))

    unsaved = {
        at: grid.cells.filter(pl.col(at) == UNSAVED_FORMULA)[ROW].to_list() for at in free_text
    }
    note(unsaved, "a formula has no saved value, so its row may be counted wrongly")
    used = {*read, *splitting, *header.spread, *header.allergens}
    unsure = {at: rows for at, rows in grid.unsure.items() if at in used}
    note(unsure, "a formula's saved value is read, but may not be its result")
    return replace(grid, notes=(*grid.notes, *notes))


def _about_header(grid: Grid, row: int, column: int) -> str:
    cell = grid.cell_name(row - 1, column)
    return f"row {row}, cell {cell}: the header is a formula with no saved value. {RECALCULATE}"


def _without_unlabelled_total(grid: Grid, header: Header, table: Table) -> Grid:
    """A last row for no product, or for all, is known as a total by its sum, which this lacks."""
    last = grid.cells.filter(pl.any_horizontal(pl.col(grid.places).is_not_null())).row(
        -1, named=True
    )
    keys = [last[place] for name, place in header.places.items() if name in table.key]
    amounts = [place for name, place in header.places.items() if table.by_name[name].is_number]
    numbers = {last[place] for place in (*header.spread, *amounts)}
    is_for_all = all(not key or re.fullmatch(_ALL, key) for key in keys)
    if not is_for_all or numbers - {None} != {UNSAVED_FORMULA}:
        return grid
    note = Note("all_rows_read", f"row {last[ROW]}: left out as a total.")
    cells = grid.cells.filter(pl.col(ROW) != last[ROW])
    return replace(grid, cells=cells, notes=(*grid.notes, note))
