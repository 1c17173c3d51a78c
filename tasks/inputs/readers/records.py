"""Sources in which each cell has a type of its own: JSON, and the rows of SQLite or of a sheet."""

import datetime as dt
import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import polars as pl
from python_calamine import CellError

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.decoding import decode
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, Grid, check_size, clean, tag_number, untag

_DAY_0 = dt.datetime(1899, 12, 31)  # A spreadsheet counts times and durations from here.


def read_json(data: bytes, encoding: str | None) -> Grid:
    """JSON Lines, or an array, with an object for each row."""
    text, notes = decode(data, encoding)
    # Parsing millions of rows takes long. They are quickly counted, unless they hold objects too.
    whole = pl.Series([text]).str
    if not whole.contains(r":\s*\[\s*\{").item():
        check_size(whole.count_matches(r'\}\s*,?\s*\{\s*"\w').item(), 1)
    records = dict(_records(text))
    for row, record in records.items():
        if not isinstance(record, dict):
            raise Unreadable("this is not an object.", 'Write a row as {"sku": ...}.', rows=[row])
    keys = list(dict.fromkeys(key for record in records.values() for key in record))
    check_size(len(records), len(keys))
    grid = grid_of_values(keys, [list(map(record.get, keys)) for record in records.values()])
    return replace(grid, cells=grid.cells.with_columns(pl.Series(ROW, [0, *records])), notes=notes)


def _records(text: str) -> Iterator[tuple[int, Any]]:
    """Each with its number: its line in JSON Lines, and its position in an array."""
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
        line_number, reason = row or getattr(error, "lineno", 1), getattr(error, "msg", error)
        raise Unreadable(
            f"is not valid JSON in line {line_number} ({reason}).",
            "Write one whole object on each line.",
        ) from None


def _object(pairs: list[tuple[str, object]]) -> dict[str, object]:
    record = dict(pairs)
    if len(record) < len(pairs):
        raise ValueError("a key is given twice")
    return record


def grid_of_values(headers: Sequence[str], rows: Sequence[Sequence[object]]) -> Grid:
    """The headers become row 0."""
    check_size(len(rows), len(headers))
    columns = map(cells_of, zip_longest(headers, *rows))
    cells = {str(place): column for place, column in enumerate(columns)}
    return Grid(pl.DataFrame({ROW: range(len(rows) + 1), **cells}), writes_points=True)


def cells_of(values: Iterable[object]) -> pl.Series:
    """A column of a grid."""
    texts = pl.Series("cell", [None if each is None else _text(each) for each in values], pl.String)
    cell = pl.col("cell")
    cleaned = pl.when(cell.str.starts_with(NUMBER_TAG)).then(tag_number(clean(cell)))
    return texts.to_frame().select(cleaned.otherwise(clean(cell))).to_series()


def _text(value: object) -> str:
    match value:
        case str():  # JSON may hold half of a surrogate pair, which polars refuses.
            return value if value.isascii() else value.encode(errors="replace").decode()
        case bool():
            return str(value).lower()
        case float() | int():
            return f"{NUMBER_TAG}{value}"
        case dt.date():
            return value.strftime("%Y-%m-%d %H:%M:%S")
        case dt.time():
            return _text(dt.datetime.combine(_DAY_0, value))
        case dt.timedelta():
            return _text(_DAY_0 + value)
        case CellError():  # One in another language, or Err:502, must not pass for a text.
            return value.value if re.fullmatch(r"#[A-Z/0]+[!?]|#N/A", value.value) else "#VALUE!"
        case list():
            return "|".join("" if item is None else untag(_text(item)) for item in value)
    return "#NESTED!" if isinstance(value, dict) else str(value)
