"""CSV, TSV and other text with a separator between its cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import polars as pl

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.decoding import decode
from tasks.inputs.readers.grid import FIELDS, ROW, Grid, check_size, clean
from tasks.settings.inputs import TableSettings

HEADER_SEARCH_ROWS = 100
_SEPARATORS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[^\w\n]*(?=\n)', re.IGNORECASE)
_START_LENGTH = 200_000

HeaderScore = Callable[[tuple[str, ...]], int]


def read_delimited(data: bytes, options: TableSettings, header_score: HeaderScore) -> Grid:
    """`header_score` says how much a row looks like the header, which shows the separator."""
    text, notes = decode(data, options.encoding)
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = options.separator or _separator(text[:_START_LENGTH], cache(header_score))
    cells = _cells(text.rstrip("\n") or " ", separator)
    # Most columns of a large file are plain throughout, which is quicker to see than to clean.
    texts = cells.select(pl.col(pl.String))
    untidy = [text.name for text in texts if not text.str.contains("^[!-~]+$").all()]
    cells = cells.with_columns(clean(pl.col(name)).alias(name) for name in untidy)
    return Grid(cells.with_row_index(ROW, offset=1), separator == ",", notes)


def _separator(start: str, header_score: HeaderScore) -> str:
    """The one that brings out the best header, and among those the most frequent."""
    lines = list(islice(filter(str.strip, start.split("\n")), HEADER_SEARCH_ROWS))

    def merit(separator: str) -> tuple[int, int]:
        scores = [header_score(tuple(line.split(separator))) for line in lines]
        best = max(scores, default=0)
        evidence = [lines[scores.index(best)]] if best else lines
        return best, sum(line.count(separator) for line in evidence)

    return max(_SEPARATORS, key=merit)


def _cells(text: str, separator: str) -> pl.DataFrame:
    """The csv module reads the rows, because polars cannot tell a short one from empty cells."""
    # polars counts them in a moment, so a file that is too large is refused before it is read.
    scan = pl.scan_csv(text.encode(), has_header=False, schema={"any": pl.String})
    height = scan.select(pl.len()).collect().item()
    check_size(height - 1, 1)
    lengths: list[int] = []

    def all_cells(width: int = 0) -> Iterator[str]:
        for record in _records(text, separator):
            lengths.append(len(record))
            if len(record) > width:
                check_size(height - 1, width := len(record))
            yield from record

    cells, length = pl.Series(all_cells(), dtype=pl.String), pl.col(FIELDS)
    check_size(len(lengths) - 1, max(lengths))
    start = length.cum_sum() - length
    return pl.DataFrame({FIELDS: lengths}).with_columns(
        pl.lit(cells).gather(pl.when(length > place).then(start + place)).alias(str(place))
        for place in range(max(lengths))
    )


def _records(text: str, separator: str) -> Iterator[list[str]]:
    # A quotation mark left open would swallow the rows below it, so be strict if any cell may
    # run over several lines. Otherwise `"Best" honey` may pass.
    runs_on = '"' in text and any(line.count('"') % 2 for line in text.split("\n"))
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
            f'has a quotation mark (") in line {line} that is not closed where its cell ends, or '
            "a very long cell.",
            'Close it, and write a quotation mark inside a cell twice ("").',
        ) from None
