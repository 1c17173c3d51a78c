"""The result of a query, as it comes from DuckDB or PostgreSQL."""

import datetime as dt
from dataclasses import replace
from typing import Any

import polars as pl
import pyarrow as pa

from tasks.inputs.readers.grid import ROW, Grid, check_size, grid_of_typed, tag_number

_EPOCH = dt.date(1970, 1, 1)
_DAYS = (dt.date.min - _EPOCH).days, (dt.date.max - _EPOCH).days
_UNITS_IN_A_DAY = {"ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


def grid_of_batches(reader: Any) -> Grid:
    batches, rows = [], 0
    for batch in reader:
        batches.append(batch)
        rows += batch.num_rows
        check_size(rows, batch.num_columns)
    return grid_of_table(pa.Table.from_batches(batches, reader.schema))


def grid_of_table(table: pa.Table) -> Grid:
    columns = {str(index): column for index, column in enumerate(table.columns)}
    frame = pl.DataFrame({place: _series(column) for place, column in columns.items()})
    grid = grid_of_typed(frame, table.column_names)
    # ADBC hands PostgreSQL's NUMERIC over as text, which keeps every digit of a long code.
    numbers = [
        pl.when(pl.col(ROW) == 0).then(place).otherwise(tag_number(_digits(place))).alias(place)
        for place, column in columns.items()
        if getattr(column.type, "type_name", None) == "numeric"
    ]
    return replace(grid, cells=grid.cells.with_columns(numbers))


def _digits(place: str) -> pl.Expr:
    return pl.col(place).replace("nan", None).str.replace(r"(\.\d*[1-9])0+$", "$1")


def _series(column: Any) -> pl.Series:
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_interval(column.type):
        return pl.Series(map(_hours, column.to_pylist()), dtype=pl.Float64)
    if not _is_plain(column.type):
        nested = pl.when(pl.Series(column.is_valid())).then(pl.lit("#NESTED!"))
        return pl.select(nested).to_series()
    series = pl.Series(column)
    if series.dtype == pl.Binary:
        return pl.Series(map(_text, series), dtype=pl.String)
    return _with_infinities(series) if series.dtype in (pl.Date, pl.Datetime) else series


def _is_plain(kind: pa.DataType) -> bool:
    """One value, or a list of words or numbers. polars may panic at anything else."""
    if not pa.types.is_nested(kind):
        return True
    item = getattr(kind, "value_type", kind)
    if pa.types.is_dictionary(item):
        item = item.value_type
    plain = ("string", "large_string", "int", "uint", "float", "double", "decimal", "bool", "null")
    return str(item).startswith(plain)


def _hours(span: Any) -> float | None:
    return span and (span.months * 30 + span.days) * 24 + span.nanoseconds / 3.6e12


def _text(value: bytes | None) -> str | None:
    if value is None:
        return None
    try:
        return value.decode()
    except UnicodeDecodeError:
        return f"\\x{value.hex()}"


def _with_infinities(moments: pl.Series) -> pl.Series:
    """polars panics as it writes a moment that is too far off, so that is written here."""
    days = moments.to_physical() / _UNITS_IN_A_DAY.get(getattr(moments.dtype, "time_unit", ""), 1)
    if (is_ordinary := days.is_between(*_DAYS)).all():
        return moments
    ordinary = pl.select(pl.when(is_ordinary).then(moments))
    written = grid_of_typed(ordinary, [""]).cells["0"][1:]
    far = pl.when(days > 0).then(pl.lit("infinity")).when(days < 0).then(pl.lit("-infinity"))
    return pl.select(pl.coalesce(written, far)).to_series()
