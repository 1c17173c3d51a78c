"""Sources in which each column has a type: Parquet, and a query on DuckDB or PostgreSQL."""

import datetime as dt
from pathlib import Path
from typing import Any

import polars as pl
import pyarrow as pa

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.grid import ROW, Grid, check_size, clean, tag_number

_CELL = pl.col("cell")
_EPOCH = dt.date(1970, 1, 1)
_FIRST_DAY, _LAST_DAY = (dt.date.min - _EPOCH).days, (dt.date.max - _EPOCH).days
_UNITS_IN_A_DAY = {"ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


def read_parquet(path: Path) -> Grid:
    try:
        scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        check_size(scan.select(pl.len()).collect().item(), scan.collect_schema().len())
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise Unreadable("is not a whole Parquet file.", "Export it again.") from None
    return grid_of_table(frame.to_arrow())


def grid_of_table(table: pa.Table) -> Grid:
    """The headers become row 0."""
    check_size(table.num_rows, table.num_columns)
    cells = {
        str(place): pl.Series([header]).append(_cells(table[place]))
        for place, header in enumerate(table.column_names)
    }
    return Grid(pl.DataFrame(cells).with_row_index(ROW), writes_points=True)


def _cells(column: pa.ChunkedArray) -> pl.Series:
    values = _series(column).to_frame("cell")
    # ADBC hands PostgreSQL's NUMERIC over as text, which keeps every digit of a long code.
    if getattr(column.type, "type_name", None) == "numeric":
        text = tag_number(_CELL.replace("nan", None).str.replace(r"(\.\d*[1-9])0+$", "$1"))
    else:
        text = _as_text(values.dtypes[0])
    return values.select(text).to_series()


def _series(column: pa.ChunkedArray) -> pl.Series:
    """What polars cannot take from Arrow is converted here."""
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_interval(column.type):
        return pl.Series(map(_hours, column.to_pylist()), dtype=pl.Float64)
    if not _is_plain(column.type):
        return pl.Series(column.is_valid()).replace_strict({True: "#NESTED!"}, default=None)
    series = pl.Series(column)
    return (
        pl.Series(map(_decoded, series), dtype=pl.String) if series.dtype == pl.Binary else series
    )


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


def _decoded(value: bytes | None) -> str | None:
    if value is None:
        return None
    try:
        return value.decode()
    except UnicodeDecodeError:
        return f"\\x{value.hex()}"


def _as_text(dtype: pl.DataType) -> pl.Expr:
    if dtype.is_numeric():
        return tag_number(_CELL)
    if isinstance(dtype, pl.Duration):
        return tag_number(_CELL.dt.total_seconds() / 3600)
    if isinstance(dtype, pl.List | pl.Array):
        return clean(_CELL.cast(pl.List(pl.String)).list.join("|"))
    if isinstance(dtype, pl.Date):
        return _moment(_CELL.to_physical(), "%F")
    if isinstance(dtype, pl.Datetime):
        days = _CELL.to_physical() / _UNITS_IN_A_DAY[dtype.time_unit]
        return _moment(days, "%F %T%:z" if dtype.time_zone else "%F %T")
    return clean(_CELL.cast(pl.String, strict=False))


def _moment(days: pl.Expr, layout: str) -> pl.Expr:
    """`days` count from 1970. polars panics if it is to write a date that is too far off."""
    ordinary = pl.when(days.is_between(_FIRST_DAY, _LAST_DAY)).then(_CELL)
    far = pl.when(days > 0).then(pl.lit("infinity")).when(days < 0).then(pl.lit("-infinity"))
    return pl.coalesce(ordinary.dt.to_string(layout), far)
