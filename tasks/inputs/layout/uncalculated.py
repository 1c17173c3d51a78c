"""Warns of formulas whose value is missing or in doubt, where no check of a cell would."""

import re
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from tasks.inputs.findings import Finding, Unreadable
from tasks.inputs.layout.matching import header_score
from tasks.inputs.layout.merged_cells import total_rows
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.delimited import HEADER_SEARCH_ROWS
from tasks.inputs.readers.grid import ROW, Grid, Position
from tasks.inputs.readers.workbook import RECALCULATE, UNSAVED_FORMULA
from tasks.inputs.schema.terms import Kind
from tasks.inputs.schema.vocabulary import hint

_IN_HEADER = "the header is a formula with no saved value."
_ALL = r"(?i)all(?: (?:sites|products|items|skus|weeks|components))?"


def refuse_formula_as_header(grid: Grid, reading: Reading) -> None:
    """For a sheet whose header was not found: this may be why."""
    rows = grid.cells.select(ROW, *grid.places).head(HEADER_SEARCH_ROWS).rows()
    row, *cells = max(rows, key=lambda cells: header_score(cells[1:], reading))
    if header_score(cells, reading) and UNSAVED_FORMULA in cells:
        cell = grid.cell_name(row - 1, cells.index(UNSAVED_FORMULA))
        raise Unreadable(_IN_HEADER, RECALCULATE, rows=[row], cells=[cell])


def note_formulas(grid: Grid, reading: Reading) -> Grid:
    header, table = reading.header, reading.table
    in_header = [(header.row - 1, int(p)) for p, t in header.texts.items() if t == UNSAVED_FORMULA]
    if in_header and header.spread:  # A week's quantities would be lost with their header.
        cell = grid.cell_name(*in_header[0])
        raise Unreadable(_IN_HEADER, RECALCULATE, rows=[header.row], cells=[cell])
    grid = _without_unlabelled_total(grid, reading)
    totals = total_rows(grid, reading)

    def warn(positions: Iterable[Position], problem: str) -> None:
        in_table = (at for at in positions if at[0] + 1 >= header.row)
        if found := sorted(at for at in in_table if at[0] + 1 not in totals):
            rows, cells = [found[0][0] + 1], [grid.cell_name(*at) for at in found]
            finding = Finding("formulas_calculated", problem, RECALCULATE, rows=rows, cells=cells)
            reading.findings.append(finding)

    deciding = reading.splitting | _status_places(reading)
    read = {at: table.by_name[name].kind for name, at in header.places.items() if name != "name"}
    # In any other column that is read, a formula with no value is refused as a cell.
    free_text = deciding | {place for place, kind in read.items() if kind is Kind.TEXT}
    unsaved = [
        (row - 1, int(place))
        for place in free_text
        for row in grid.cells.filter(pl.col(place) == UNSAVED_FORMULA)[ROW]
    ]
    used = {*read, *deciding, *header.spread, *header.allergens}
    unsure = [at for at in grid.unsure if str(at[1]) in used]
    warn(in_header[:1], _IN_HEADER)
    warn(unsaved, "a formula has no saved value, so its row may be counted wrongly.")
    warn(unsure, "a formula's saved value is read, but may not be its result.")
    return grid


def _status_places(reading: Reading) -> set[str]:
    """The further columns that may say whether a row counts."""
    hints = hint("about_status", "document_type", "sure_flag")
    found = {place for place, text in reading.undecided.items() if hints.occur_in(text)}
    return found if reading.table.flow else set()


def _without_unlabelled_total(grid: Grid, reading: Reading) -> Grid:
    """Leaves out a last row that names no product, or "All", and whose numbers are all unsaved.

    Such a row is usually known for a total because it equals the sum of the others.
    """
    header, table, last = reading.header, reading.table, grid.filled.row(-1, named=True)
    keys = [last[place] for name, place in header.places.items() if name in table.key]
    amounts = [place for name, place in header.places.items() if table.by_name[name].is_number]
    numbers = {last[place] for place in (*header.spread, *amounts)}
    is_for_all = all(not key or re.fullmatch(_ALL, key) for key in keys)
    if not is_for_all or numbers - {None} != {UNSAVED_FORMULA}:
        return grid
    reading.note("all_rows_read", grid.filled.tail(1), None, "left out as a total.")
    return replace(grid, cells=grid.cells.filter(pl.col(ROW) != last[ROW]))
