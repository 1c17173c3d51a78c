"""Picks the reader for a file by what is in it, whatever its name says."""

from functools import partial

from tasks.common.names import did_you_mean, fold
from tasks.inputs.findings import Unreadable, all_quoted, quoted
from tasks.inputs.layout.headers import find_header
from tasks.inputs.layout.matching import header_score
from tasks.inputs.layout.merged_cells import unmerge_body
from tasks.inputs.layout.merged_headers import unmerge_header
from tasks.inputs.layout.reading import Reading
from tasks.inputs.layout.uncalculated import note_formulas, refuse_formula_as_header
from tasks.inputs.readers.arrow import read_parquet
from tasks.inputs.readers.decoding import read_bytes
from tasks.inputs.readers.delimited import read_delimited
from tasks.inputs.readers.grid import Grid, TooLarge
from tasks.inputs.readers.records import read_json
from tasks.inputs.readers.sources import JSON_FILES, Source, best_named, sheets_of
from tasks.inputs.readers.workbook import (
    UNSAVED_FORMULA,
    is_workbook,
    read_sheet,
    refuse_lookalikes,
)

_PARQUET, _GZIP = b"PAR1", b"\x1f\x8b"


def with_sheet(source: Source, reading: Reading) -> Source:
    """For a workbook, the sheet that holds the table. Any other source as it is."""
    if not is_workbook(source.path):
        return Source(source.path)
    if source.sheet:
        return source
    sheets = sheets_of(source.path)
    if name := reading.options.sheet:
        return _named(sheets, name)
    found = best_named(sheets, reading.table) or sheets
    if len(found) > 1:
        found = _holding(found, Reading(reading.table, reading.settings))
    if len(found) != 1:
        raise Unreadable(
            f"has the sheets {all_quoted(sheet.name for sheet in found or sheets)}.",
            f"Name the one to read in the setting {reading.table.setting('sheet')}.",
        )
    return found[0]


def _named(sheets: list[Source], name: str) -> Source:
    if found := [sheet for sheet in sheets if fold(sheet.name) == fold(name)]:
        return min(found, key=lambda sheet: sheet.name != name)
    advice = did_you_mean(name, [sheet.name for sheet in sheets], 0)
    raise Unreadable(f"has no sheet {quoted(name)}.", f"Correct the sheet setting.{advice}")


def _holding(sheets: list[Source], trial: Reading) -> list[Source]:
    """The sheets with the table's headers. If none has them, a sheet too large to read may."""
    holding, too_large = [], []
    for sheet in sheets:
        try:
            find_header(read_file(sheet, trial), trial)
            holding.append(sheet)
        except TooLarge:
            too_large.append(sheet)
        except Unreadable:
            continue
    return holding or too_large[:1]


def read_file(source: Source, reading: Reading) -> Grid:
    if source.sheet:
        return _as_shown(read_sheet(source.path, source.sheet), reading)
    start = read_bytes(source.path, 4)
    if start == _PARQUET or source.path.suffix.lower() == ".parquet":
        return read_parquet(source.path)
    if start.startswith(_GZIP):
        raise Unreadable("is compressed.", "Unpack it first.")
    if start.startswith(b'{"') or source.path.suffix.lower() in JSON_FILES:
        return read_json(read_bytes(source.path), reading.options.encoding)
    refuse_lookalikes(source.path)
    score = partial(header_score, reading=reading)
    return read_delimited(read_bytes(source.path), reading.options, score)


def _as_shown(grid: Grid, reading: Reading) -> Grid:
    """Resolves merged cells and formulas. What they mean depends on the columns they are in."""
    has_unsaved = any(UNSAVED_FORMULA in grid.cells[place] for place in grid.places)
    if grid.is_empty or not (grid.merged or grid.unsure or has_unsaved):
        return grid
    grid = unmerge_header(grid, reading)
    try:
        reading.header = find_header(grid, reading)
    except Unreadable:
        refuse_formula_as_header(grid, reading)
        return grid
    return note_formulas(unmerge_body(grid, reading), reading)
