"""CSV, TSV and their kin."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from itertools import islice

import polars as pl

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.decoding import decode, rough_blocks
from tasks.inputs.readers.extent import check_delimited
from tasks.inputs.readers.grid import FIELDS, ROW, Grid, check_size, clean
from tasks.settings.inputs import TableSettings

HEADER_SEARCH_ROWS = 100
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*\n', re.IGNORECASE)
_START_BYTES = 200_000
_CHUNK_ROWS = 20_000

HeaderScore = Callable[[tuple[str, ...]], int]


def read_delimited(data: bytes, options: TableSettings, header_score: HeaderScore) -> Grid:
    """`header_score` says how much a row looks like the header, which shows the separator."""
    header_score = cache(header_score)  # Most lines are asked about several times.
    start = "".join(rough_blocks(data[:_START_BYTES]))
    separator = _separator(re.sub(r"\r+\n?", "\n", start), options, header_score)
    check_delimited(rough_blocks(data), separator)
    text, notes = decode(data, options.encoding)
    separator = _separator(text[:_START_BYTES], options, header_score)
    if declared := _DECLARED.match(text):
        text = text[declared.end() - 1 :]
    text = text.rstrip("\n")
    cells = _read_regular(text, separator)
    if cells is None:
        cells = _read_irregular(text, separator)
    # Most columns of a large file are plain throughout, which is quicker to see than to clean.
    texts = cells.select(pl.col(pl.String))
    untidy = [text.name for text in texts if not text.str.contains("^[!-~]+$").all()]
    cells = cells.with_columns(clean(pl.col(name)).alias(name) for name in untidy)
    return Grid(cells.with_row_index(ROW, offset=1), separator == ",", notes, is_text_file=True)


def _separator(start: str, options: TableSettings, header_score: HeaderScore) -> str:
    if declared := _DECLARED.match(start):
        return declared[1]
    if options.separator:
        return options.separator
    lines = list(islice(filter(str.strip, start.split("\n")), HEADER_SEARCH_ROWS))

    def merit(separator: str) -> tuple[int, int]:
        scores = [header_score(tuple(line.split(separator))) for line in lines]
        best = max(scores, default=0)
        evidence = [lines[scores.index(best)]] if best else lines
        return best, sum(line.count(separator) for line in evidence)

    return max(_SEPARATORS, key=merit)


def _read_regular(text: str, separator: str) -> pl.DataFrame | None:
    """The fast way, for a file with as many well-formed cells on every line."""
    between = f"\\x{{{ord(separator):x}}}"
    cell = f'(?:"(?:[^"]|"")*"|[^"{between}]*)'
    rows = text.count("\n") + 1
    width = re.sub('"[^"]*"', "", text.partition("\n")[0]).count(separator) + 1
    with suppress(pl.exceptions.PolarsError, ValueError):
        lines = pl.Series([text]).str.split("\n").explode()
        if (
            width == 1
            or not lines.str.contains(f"^{cell}(?:{between}{cell}){{{width - 1}}}$").all()
        ):
            return None
        cells = pl.read_csv(
            text.encode(),
            has_header=False,
            separator=separator,
            schema={str(index): pl.String for index in range(width)},
        )
        if cells.height == rows:
            check_size(rows - 1, width)
            return cells
    return None


def _read_irregular(text: str, separator: str) -> pl.DataFrame:
    records, chunks, rows, width = _records(text, separator), [], 0, 1
    while chunk := list(islice(records, _CHUNK_ROWS)):
        rows, width = rows + len(chunk), max(width, *map(len, chunk))
        check_size(rows - 1, width)
        padded = (record + [""] * (width - len(record)) for record in chunk)
        columns = {str(index): cells for index, cells in enumerate(zip(*padded, strict=True))}
        chunks.append(pl.DataFrame({FIELDS: list(map(len, chunk)), **columns}))
    return pl.concat(chunks, how="diagonal") if chunks else pl.DataFrame({"0": [""]})


def _records(text: str, separator: str) -> Iterator[list[str]]:
    # A quotation mark left open would swallow the rows below it, so be strict if any cell may
    # run over several lines. Otherwise `"Best" honey` may pass.
    runs_on = any(line.count('"') % 2 for line in text.split("\n"))
    reader = csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=runs_on
    )
    line = 1
    try:
        for record in reader:
            yield record
            line = reader.line_num + 1
    except csv.Error:
        raise Unreadable(
            f'line {line} has a quotation mark (") that is not closed where its cell ends, or a '
            'very long cell. Close it, and write a quotation mark inside a cell twice ("").'
        ) from None
