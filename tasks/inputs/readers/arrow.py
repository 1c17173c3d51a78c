"""The result of a query, as it comes from DuckDB or PostgreSQL."""

from collections.abc import Iterable
from typing import Any

import polars as pl
import pyarrow as pa

from tasks.inputs.readers.grid import Grid, check_size, grid_of_typed


def grid_of_batches(reader: Any) -> Grid:
    batches, rows = [], 0
    for batch in reader:
        batches.append(batch)
        rows += batch.num_rows
        check_size(rows, batch.num_columns)
    table = pa.Table.from_batches(batches, reader.schema)
    columns = zip(reader.schema, table.columns, strict=True)
    frame = pl.DataFrame({str(index): _series(*column) for index, column in enumerate(columns)})
    return grid_of_typed(frame, table.column_names)


def _series(field: Any, column: Any) -> pl.Series:
    if isinstance(column.type, pa.BaseExtensionType):
        column = column.cast(column.type.storage_type)
    if pa.types.is_interval(column.type):
        return pl.Series(_interval_hours(column.to_pylist()), dtype=pl.Float64)
    series = pl.Series(column)
    # ADBC hands PostgreSQL's NUMERIC over as text.
    is_numeric = "numeric" in f"{field.type}{field.metadata}" and series.dtype == pl.String
    return series.cast(pl.Float64, strict=False) if is_numeric else series


def _interval_hours(intervals: Iterable[Any]) -> list[float | None]:
    return [
        span and (span.months * 30 + span.days) * 24 + span.nanoseconds / 3.6e12
        for span in intervals
    ]
