"""Picks the reader for a file by what is in it, whatever its name says."""

from functools import partial

from tasks.inputs.findings import Unreadable, listed, quoted
from tasks.inputs.layout.headers import find_header, header_score
from tasks.inputs.readers.decoding import read_bytes
from tasks.inputs.readers.delimited import read_delimited
from tasks.inputs.readers.grid import Grid
from tasks.inputs.readers.records import read_json, read_parquet
from tasks.inputs.readers.sources import JSON_FILES, Source, best_named, named_sheet
from tasks.inputs.readers.workbook import read_sheet, sheet_names
from tasks.inputs.schema.terms import Table
from tasks.settings.inputs import TableSettings

_ZIP, _OLD_OFFICE, _PARQUET, _GZIP = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1", b"\x1f\x8b"


def with_sheet(source: Source, table: Table, options: TableSettings) -> Source:
    """For a workbook, the sheet that holds the table. Any other source as it is."""
    if not read_bytes(source.path, 4).startswith((_ZIP, _OLD_OFFICE)):
        return Source(source.path)
    if name := source.sheet or options.sheet:
        return Source(source.path, named_sheet(source.path, name))
    sheets = [Source(source.path, name) for name in sheet_names(source.path)]
    found = best_named(sheets, table) or sheets
    if len(found) > 1:
        found = [sheet for sheet in found if _holds(sheet, table, options)]
    if len(found) != 1:
        raise Unreadable(
            f"has the sheets {listed([quoted(sheet.name) for sheet in found or sheets])}. Name "
            f"the one to read in the setting tables.{table.name}.sheet."
        )
    return found[0]


def _holds(sheet: Source, table: Table, options: TableSettings) -> bool:
    try:
        find_header(read_file(sheet, table, options), table, options)
    except Unreadable:
        return False
    return True


def read_file(source: Source, table: Table, options: TableSettings) -> Grid:
    if source.sheet:
        return read_sheet(source.path, source.sheet)
    start = read_bytes(source.path, 4)
    if start == _PARQUET or source.path.suffix.lower() == ".parquet":
        return read_parquet(source.path)
    if start.startswith(_GZIP):
        raise Unreadable("is compressed. Unpack it first.")
    if start.startswith(b'{"') or source.path.suffix.lower() in JSON_FILES:
        return read_json(read_bytes(source.path), options.encoding)
    score = partial(header_score, table=table, options=options)
    return read_delimited(read_bytes(source.path), options, score)
