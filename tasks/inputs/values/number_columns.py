"""Reads a table's numbers, once it is clear which mark is the decimal one."""

from collections import Counter
from functools import partial
from typing import get_args

import polars as pl

from tasks.inputs.findings import quoted
from tasks.inputs.layout.reading import Reading
from tasks.inputs.readers.grid import NUMBER_TAG, untag, untagged
from tasks.inputs.schema.terms import Column, Kind
from tasks.inputs.spellings.number_text import read_number
from tasks.inputs.values.cells import read_each
from tasks.settings.inputs import DecimalMark

_MARKS: tuple[DecimalMark, ...] = get_args(DecimalMark)
_ROUNDING_ERROR = 1e-6
_ENOUGH_VOTES = 1_000


def read_numbers(
    rows: pl.DataFrame, columns: list[Column], reading: Reading, writes_points: bool
) -> pl.DataFrame:
    """A column's own cells decide its mark, else the rest of the table, else the file's format."""
    evidence = {column: _weigh(rows[column.name], column.kind) for column in columns}
    elsewhere = sum((votes for votes, _ in evidence.values()), Counter[DecimalMark]())
    for column, (votes, both_ways) in evidence.items():
        votes = votes or (elsewhere if len(elsewhere) == 1 else votes)
        mark = reading.options.decimal_mark or _most_voted(votes)
        if not mark and (check := _doubt(rows[column.name], column, both_ways, writes_points)):
            _report(rows, column, both_ways[0], check, reading)
            if column.whole and check == "decimal_mark_clear":
                # The column is refused. Its 1.200 need not be reported again, as no whole number.
                mark = "," if "." in both_ways[0] else "."
        reading.decimal_marks[column.name] = mark
        rows = read_with_mark(rows, column, mark or ".")
    return rows


def read_with_mark(rows: pl.DataFrame, column: Column, mark: DecimalMark | None) -> pl.DataFrame:
    """Without a mark, the column's own cells decide."""
    mark = mark or _most_voted(_weigh(rows[column.name], column.kind)[0]) or "."
    read = partial(_read, column=column, mark=mark)
    rows = read_each(rows, column, read, quick=_plain_numbers(column, mark))
    return rows.with_columns(_as_share(column)) if column.least_percent else rows


def _most_voted(votes: Counter[DecimalMark]) -> DecimalMark | None:
    return votes.most_common(1)[0][0] if votes else None


def _as_share(column: Column) -> pl.Expr:
    number = pl.col(column.name)
    share = (number / 100).round(10)
    is_percent = (number >= column.least_percent) & (share <= column.largest)
    return pl.when(is_percent).then(share).otherwise(number)


def _weigh(cells: pl.Series, kind: Kind) -> tuple[Counter[DecimalMark], list[str]]:
    """How many of the cells need each decimal mark, and the cells that read both ways."""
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
    return votes, marked.filter(is_undecided | marked.is_in(both_ways)).to_list()


def _doubt(cells: pl.Series, column: Column, both_ways: list[str], writes_points: bool) -> str:
    """The check that the cells which read both ways fail, if any."""
    if not (both_ways and writes_points):
        return "decimal_mark_clear" if both_ways else ""
    if with_commas := [text for text in both_ways if "," in text]:
        # Commas mark thousands in a count that would not be whole if they were decimal.
        numbers = (read_number(text, ",", column.kind) or 0 for text in with_commas)
        return "" if column.whole and any(n % 1 for n in numbers) else "decimal_mark_clear"
    if column.kind not in (Kind.JARS, Kind.AMOUNT):
        return ""
    # 1.495 beside 980 is likely to be the larger of the two.
    is_unclear = cells.str.contains(r"^\d{3}$").any() and all(t.index(".") < 3 for t in both_ways)
    return "decimal_mark_clear" if is_unclear else "decimal_mark_likely"


def _report(rows: pl.DataFrame, column: Column, text: str, check: str, reading: Reading) -> None:
    row = rows.filter(pl.col(column.name) == text).head(1)
    point, comma = (float(read_number(text, mark, column.kind) or 0) for mark in _MARKS)
    verb = "is either" if check == "decimal_mark_clear" else "is read as"
    problem = f"{verb} {point:g} with a decimal point, or {comma:g} with a decimal comma."
    remedy = 'Set decimal_mark to "." or "," to decide.'
    header = reading.header_of(column.name)
    reading.note(check, row, header, f"{quoted(text)} {problem}", remedy, setting="decimal_mark")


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
        if column.counts_weeks:
            raise ValueError("is not a number of weeks. Give it in whole weeks, in digits alone.")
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
