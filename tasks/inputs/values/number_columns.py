"""Reads a table's numbers, once it is clear which mark is the decimal one."""

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import get_args

import polars as pl

from tasks.inputs.findings import Note, quoted
from tasks.inputs.readers.grid import NUMBER_TAG, ROW, untag, untagged
from tasks.inputs.schema.terms import Column, Kind
from tasks.inputs.spellings.number_text import read_number
from tasks.inputs.values.cells import read_each
from tasks.settings.inputs import DecimalMark

_MARKS: tuple[DecimalMark, ...] = get_args(DecimalMark)
_ROUNDING_ERROR = 1e-6
_ENOUGH_VOTES = 1_000


@dataclass(frozen=True)
class _Evidence:
    """How many of a column's cells need each decimal mark, and the cells that read both ways."""

    votes: Counter[DecimalMark]
    both_ways: list[str]


def read_numbers(
    rows: pl.DataFrame, headers: dict[Column, str], given: DecimalMark | None, writes_points: bool
) -> tuple[pl.DataFrame, list[Note], dict[str, DecimalMark]]:
    """A column's own cells decide its mark, else the rest of the table, else the file's format.

    Also gives the mark of each column for which one was decided.
    """
    evidence = {column: _weigh(rows[column.name], column.kind) for column in headers}
    elsewhere = sum((found.votes for found in evidence.values()), Counter[DecimalMark]())
    notes, marks = [], {}
    for column, found in evidence.items():
        votes = found.votes or (elsewhere if len(elsewhere) == 1 else None)
        mark = given or (votes.most_common(1)[0][0] if votes else None)
        if not mark and found.both_ways:
            doubts = _doubt(rows, column, headers[column], found.both_ways, writes_points)
            notes += doubts
            if column.whole and any(note.check_name == "decimal_mark_clear" for note in doubts):
                # The column is refused. Its 1.200 need not be reported again, as no whole number.
                mark = "," if "." in found.both_ways[0] else "."
        if mark:
            marks[column.name] = mark
        read = partial(_read, column=column, mark=mark or ".")
        rows = read_each(rows, column, read, quick=_plain_numbers(column, mark or "."))
        if column.is_share:
            rows = rows.with_columns(_as_share(column))
    return rows, notes, marks


def _as_share(column: Column) -> pl.Expr:
    number = pl.col(column.name)
    share = (number / 100).round(10)
    return pl.when(share.is_between(column.least, column.most)).then(share).otherwise(number)


def _weigh(cells: pl.Series, kind: Kind) -> _Evidence:
    marked = cells.filter(cells.str.contains("[.,]") & ~cells.str.starts_with(NUMBER_TAG))
    marked = marked.unique(maintain_order=True)
    # A table that is rounded to three decimals has little else, and none of them casts a vote.
    is_undecided = marked.str.contains(r"^[1-9][0-9]{0,2}[.,][0-9]{3}$")
    votes, both_ways = Counter[DecimalMark](), []
    for text in marked.filter(~is_undecided):
        readings = {mark: read_number(text, mark, kind) for mark in _MARKS}
        possible = [mark for mark in _MARKS if readings[mark] is not None]
        if len(possible) == 1:
            votes.update(possible)
        elif readings["."] != readings[","]:
            both_ways.append(text)
        if votes.total() == _ENOUGH_VOTES:
            break
    return _Evidence(votes, marked.filter(is_undecided | marked.is_in(both_ways)).to_list())


def _doubt(
    rows: pl.DataFrame, column: Column, header: str, both_ways: list[str], writes_points: bool
) -> list[Note]:
    check_name = "decimal_mark_clear"
    if writes_points and _are_thousands(both_ways, column):
        return []
    if writes_points and not any("," in text for text in both_ways):
        if column.kind not in (Kind.JARS, Kind.AMOUNT):
            return []
        # 1.495 beside 980 is likely to be the larger of the two.
        hundreds = rows[column.name].str.contains(r"^\d{3}$").any()
        if not (hundreds and all(text.index(".") < 3 for text in both_ways)):
            check_name = "decimal_mark_likely"
    text = both_ways[0]
    row = rows.filter(pl.col(column.name) == text)[ROW][0]
    point, comma = (float(read_number(text, mark, column.kind) or 0) for mark in _MARKS)
    verb = "is either" if check_name == "decimal_mark_clear" else "is read as"
    message = (
        f"row {row}, {header}: {quoted(text)} {verb} {point:g} with a decimal point, or "
        f'{comma:g} with a decimal comma. Set decimal_mark to "." or "," to decide.'
    )
    return [Note(check_name, message)]


def _are_thousands(both_ways: list[str], column: Column) -> bool:
    """Whether commas stand in a count that would not be whole if they were decimal."""
    with_commas = (read_number(text, ",", column.kind) or 0 for text in both_ways if "," in text)
    return column.whole and any(number % 1 for number in with_commas)


def _plain_numbers(column: Column, mark: DecimalMark) -> pl.Expr:
    """The cells that are only digits and a decimal mark, which is nearly all of a large table."""
    plain = rf"^{NUMBER_TAG}?[0-9]+$"
    if not column.whole:
        plain += rf"|^{NUMBER_TAG}[0-9]+\.[0-9]+$|^[0-9]+[{mark}][0-9]+$"
    number = untagged(column.name).str.replace(",", ".").cast(pl.Float64, strict=False)
    return pl.when(pl.col(column.name).str.contains(plain)).then(number)


def _read(cell: str, column: Column, mark: DecimalMark) -> float:
    exact = read_number(untag(cell), "." if cell.startswith(NUMBER_TAG) else mark, column.kind)
    if exact is None:
        if read_number(cell, "," if mark == "." else ".", column.kind) is not None:
            raise ValueError(
                f'is not a number with the decimal mark "{mark}", which the other cells or '
                "decimal_mark call for. Write all numbers the same way."
            )
        jars = " of jars" if column.kind is Kind.JARS else ""
        raise ValueError(f"is not a number{jars}. Write it in digits alone.")
    number = float(exact) + 0.0  # Adding 0 turns -0 into 0.
    if not column.whole or abs(number) > column.largest:
        return number
    if abs(number - round(number)) > _ROUNDING_ERROR:
        raise ValueError(
            "is not a whole number. Round it, or set decimal_mark if its mark separates thousands."
        )
    return float(round(number))
