"""Parquet, and JSON with an object for each row."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from pathlib import Path

import polars as pl

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.arrow import grid_of_table
from tasks.inputs.readers.decoding import decode, rough_blocks
from tasks.inputs.readers.extent import check_json
from tasks.inputs.readers.grid import (
    NUMBER_TAG,
    ROW,
    Grid,
    check_size,
    clean,
    tag_number,
    untag,
)


def read_parquet(path: Path) -> Grid:
    try:
        scan = pl.scan_parquet(path, glob=False, hive_partitioning=False)
        check_size(scan.select(pl.len()).collect().item(), scan.collect_schema().len())
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError):
        raise Unreadable("is not a whole Parquet file. Export it again.") from None
    return grid_of_table(frame.to_arrow())


def read_json(data: bytes, encoding: str | None) -> Grid:
    check_json(rough_blocks(data))
    text, notes = decode(data, encoding)
    positions: dict[str, int] = {}

    def rows() -> Iterator[tuple[int, list[object]]]:
        for row, record in _records(text):
            if not isinstance(record, dict):
                raise Unreadable(f'row {row} is not an object. Write each row as {{"sku": ...}}.')
            for key in record:
                positions.setdefault(key, len(positions))
            yield row, [record.get(key) for key in positions]

    return replace(grid_of_values(positions, rows()), notes=notes)


def grid_of_values(headers: Iterable[str], rows: Iterable[tuple[int, Sequence[object]]]) -> Grid:
    """A source whose cells each have their own type. `headers` may grow while rows are read."""
    numbers: list[int] = [0]
    columns: list[list[str | None]] = []
    for number, values in rows:
        check_size(len(numbers), len(values))
        columns += [[None] * (len(numbers) - 1) for _ in values[len(columns) :]]
        numbers.append(number)
        for cells, value in zip(columns, values, strict=True):
            cells.append(_cell(value))
    frame = pl.DataFrame(
        [
            pl.Series(str(index), [_cell(header), *cells], dtype=pl.String)
            for index, (header, cells) in enumerate(zip_longest(headers, columns, fillvalue=()))
        ]
    )
    cell = pl.col(pl.String)
    is_number = cell.str.starts_with(NUMBER_TAG)
    frame = frame.with_columns(
        pl.when(is_number).then(tag_number(clean(cell))).otherwise(clean(cell)).name.keep()
    )
    return Grid(pl.DataFrame({ROW: numbers, **frame.to_dict()}), writes_points=True)


def _records(text: str) -> Iterator[tuple[int, object]]:
    """By line for JSON Lines, and by position in an array."""
    # Numbers stay as they are written, so that none is rounded.
    tagged = NUMBER_TAG.__add__
    decoder = json.JSONDecoder(
        parse_float=tagged, parse_int=tagged, parse_constant=tagged, object_pairs_hook=_object
    )
    row = 0
    try:
        if text.lstrip().startswith("["):
            yield from enumerate(decoder.decode(text), start=1)
            return
        for row, line in enumerate(text.split("\n"), start=1):
            if line.strip():
                yield row, decoder.decode(line)
    except (ValueError, RecursionError) as error:
        reason = getattr(error, "msg", error)
        raise Unreadable(
            f"line {row or getattr(error, 'lineno', 1)} is not valid JSON ({reason}). Write one "
            "whole object on each line."
        ) from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key is given twice")
    return record


def _cell(value: object) -> str | None:
    if isinstance(value, str):
        return value if value.isascii() else value.encode(errors="replace").decode()
    if isinstance(value, list):
        return "|".join(untag(_cell(item) or "") for item in value)
    if isinstance(value, dict):
        return "#NESTED!"
    if isinstance(value, int | float) and not isinstance(value, bool):
        return f"{NUMBER_TAG}{value}"
    return None if value is None else str(value)
