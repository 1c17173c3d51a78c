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
    """The CSV reader of polars will not do: it cannot tell a short row from empty cells."""
    # It counts the rows in a moment, so a file that is too large is refused before it is read.
    scan = pl.scan_csv(text.encode(), has_header=False, schema={"any": pl.String})
    height = scan.select(pl.len()).collect().item()
    check_size(height - 1, 1)
    if '"' in text:  # The csv module finds the cells, and a character that is in none joins them.
        records, separator = _records(text.replace("\0", "\x02"), separator), "\0"
        lines = list(map(separator.join, records))
    else:
        lines = text.split("\n")
    rows = pl.Series(FIELDS, lines).str
    lengths = rows.count_matches(separator, literal=True).cast(pl.Int64) + 1
    width = max(lengths.unique())
    check_size(len(lines) - 1, width)
    cells = rows.splitn(separator, width).struct.rename_fields(list(map(str, range(width))))
    return cells.struct.unnest().with_columns(lengths)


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
            f'has a quotation mark (") in line {line} that is not closed where its cell ends, or '
            "a very long cell.",
            'Close it, and write a quotation mark inside a cell twice ("").',
        ) from None
