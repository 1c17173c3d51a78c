"""Refuses a text file that is past a size limit, before any of its cells are read.

The counts here err on the low side. What slips through is found by the readers, more slowly.
"""

import json
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain

import polars as pl

from tasks.inputs.readers.grid import check_size

_LINE = pl.col("line")
_LINES_SAMPLED = 3


def check_delimited(blocks: Iterable[str], separator: str) -> None:
    between = f"\\x{{{ord(separator):x}}}"
    unclosed = '"(?:[^"]|"")*'
    cell = f'(?: *{unclosed}"|[^"{between}]*)'
    is_odd = ~_LINE.str.contains('^[^"]*(?:"[^"]*"[^"]*)*$')
    opens_a_cell = _LINE.str.contains(f"^(?:{cell}{between})* *{unclosed}$")
    rows, width, is_in_cell = 0, 1, False
    for block in blocks:
        lines = _lines(block)
        if is_in_cell or ('"' in block and lines.select(is_odd.any()).item()):
            # A line with an odd number of quotation marks opens a cell, closes one, or is a typo.
            is_open = pl.when(is_odd).then(opens_a_cell).forward_fill().fill_null(is_in_cell)
            after = lines.select(is_open).to_series()
            lines, is_in_cell = lines.filter(~after.shift(fill_value=is_in_cell)), after[-1]
        # Counting the cells of every line takes long, so look for one with more than before.
        wider = lines.filter(_LINE.str.contains(f"^(?:[^{between}]*{between}){{{min(width, 50)}}}"))
        widest = wider.top_k(1, by=_LINE.str.count_matches(separator, literal=True))
        for line in widest.select(_LINE.str.replace_all(f'(^|{between}) *{unclosed}"?', "$1"))[
            "line"
        ]:
            width = max(width, *(part.count(separator) + 1 for part in line.split("\r")))
        # Empty lines at the end of a file are no rows.
        if (last := lines.select(_LINE.str.contains(r"[^\r]").arg_true().max()).item()) is not None:
            check_size(rows + last, width)
        rows += lines.height


def check_json(blocks: Iterator[str]) -> None:
    first = next(blocks, "")
    check = _check_array if first.lstrip().startswith("[") else _check_json_lines
    check(chain([first], blocks))


def _check_json_lines(blocks: Iterable[str]) -> None:
    rows, keys = 0, set[str]()
    for block in blocks:
        lines = _lines(block).filter(_LINE.str.contains(r"^\s*\{"))
        rows += lines.height
        for line in lines.top_k(_LINES_SAMPLED, by=_LINE.str.len_bytes())["line"]:
            keys |= _keys(line)
        check_size(rows, len(keys))


def _check_array(blocks: Iterable[str]) -> None:
    rows, keys = 1, set[str]()
    for number, block in enumerate(blocks):
        start = block.index("[") + 1 if number == 0 else 0
        text = pl.Series([block[start:]])
        if text.str.contains(r"\[\s*\{").item():  # These objects could not be told from rows.
            return
        rows += text.str.count_matches(r'\}\s*,\s*\{\s*"\w').item()
        keys = keys or _keys(block[start:])
        check_size(rows, len(keys))


def _lines(block: str) -> pl.DataFrame:
    end = "\n" if "\n" in block else "\r"
    return pl.Series("line", [block.removesuffix(end)]).str.split(end).explode().to_frame()


def _keys(text: str) -> set[str]:
    """Of the object that the text starts with."""
    with suppress(ValueError, RecursionError):
        record, _ = json.JSONDecoder().raw_decode(text.lstrip())
        if isinstance(record, dict):
            return set(record)
    return set()
