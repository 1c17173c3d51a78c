"""CSV, TSV and other text with a separator between its cells."""

import csv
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
_PLAIN = "^(?:[!-~](?:[ -~]*[!-~])?)?$"
_JOINT = "\0"  # a character that is in no cell
_CHUNK = 100_000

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
    untidy = [text.name for text in texts if not text.str.contains(_PLAIN).all()]
    cells = cells.with_columns(clean(pl.col(name)).alias(name) for name in untidy)
    cells = cells.with_columns(pl.when(pl.col(pl.String) != "").then(pl.col(pl.String)))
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
    lines = pl.Series(FIELDS, [text]).str.split("\n")[0].alias(FIELDS)
    if '"' in text:
        lines, separator = _unquoted(lines, separator), _JOINT
    rows = lines.str
    lengths = rows.count_matches(separator, literal=True).cast(pl.Int64) + 1
    width = max(lengths.unique())
    check_size(len(lines) - 1, width)
    cells = rows.splitn(separator, width).struct.rename_fields(list(map(str, range(width))))
    return cells.struct.unnest().with_columns(lengths)


def _unquoted(lines: pl.Series, separator: str) -> pl.Series:
    """The rows, with _JOINT between their cells. The slow csv module reads only those it must."""
    lines = lines.str.replace_all(_JOINT, "\x02", literal=True)
    mark = rf"\x{{{ord(separator):x}}}"
    cell = rf'(?: *"(?:[^"]|"")*" *|[^"{mark}]*)'
    is_each_a_row = lines.str.contains(rf"^{cell}(?:{mark}{cell})*$").all()
    places = (lines.str.contains('"', literal=True) | (not is_each_a_row)).arg_true()
    records = map(_JOINT.join, _records(lines, places, separator))
    chunks = iter(lambda: list(islice(records, _CHUNK)), [])
    rows = pl.concat(pl.Series(FIELDS, chunk) for chunk in chunks)
    if len(places) == len(lines):
        return rows
    return lines.str.replace_all(separator, _JOINT, literal=True).scatter(places, rows)


def _records(lines: pl.Series, places: pl.Series, separator: str) -> Iterator[list[str]]:
    # A quotation mark left open would swallow the rows below it, so be strict if any cell may
    # run over several lines. Otherwise `"Best" honey` may pass.
    texts = lines.gather(places) + "\n"
    runs_on = (texts.str.count_matches('"', literal=True) % 2 == 1).any()
    reader = csv.reader(
        texts, delimiter=separator, skipinitialspace=separator != " ", strict=runs_on
    )
    done = 0
    try:
        for record in reader:
            yield record
            done = reader.line_num
    except csv.Error:
        line = places[done] + 1
        raise Unreadable(
            f'has a quotation mark (") in line {line} that is not closed where its cell ends, or '
            "a very long cell.",
            'Close it, and write a quotation mark inside a cell twice ("").',
        ) from None
