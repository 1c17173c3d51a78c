"""Which formulas of a sheet were never calculated.

A program that writes formulas without calculating them saves nothing for each, or a 0. A 0 is
judged by working the formula out. If that is too hard, it is judged by the formulas like it, and
then by what the workbook says of itself.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product

from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.grid import NUMBER_TAG, Area, untag
from tasks.inputs.readers.spreadsheets.arithmetic import TooHard, Value, result_of
from tasks.inputs.readers.spreadsheets.sheet import Book, Calculation, Formula, Position, Sheet

# A 0 as a number, and in the format of a date or a time.
_ZEROS = {
    f"{NUMBER_TAG}0",
    *(f"{day} 00:00:00" for day in ("1899-12-30", "1899-12-31", "1904-01-01")),
}
_OPERAND = re.compile(r'"[^"]*"|\$?[A-Z]{1,3}\$?\d+|[\d.]+')
_MOST_WORKED_OUT = 5_000
_MOST_CELLS_LOOKED_UP = 500_000
_ROUNDING_ERROR = 1e-6


def judge_formulas(book: Book, name: str, sheet: Sheet) -> tuple[set[Position], set[Position]]:
    """The formulas that surely have no saved result, and those that may not."""
    unsaved = {at for at, formula in sheet.formulas.items() if not formula.has_value}
    if sheet.calculation is Calculation.DONE:
        return unsaved, set()
    values = _Values(book, name, sheet)
    zeros = sorted(at for at in sheet.formulas.keys() - unsaved if sheet.cell(*at) in _ZEROS)
    sample = zeros[:: len(zeros) // _MOST_WORKED_OUT + 1]
    verdicts = {at: values.is_zero(at) for at in sample}
    wrong = {at for at, is_zero in verdicts.items() if is_zero is False}
    unsaved |= wrong

    def shapes(positions: Iterable[Position]) -> set[str]:
        return {_shape(sheet.formulas[at]) for at in positions}

    undecided = [at for at in zeros if verdicts.get(at) is None]
    with_result = list(_with_result(sheet)) if undecided else []
    bad, good = shapes(wrong), shapes(with_result) | shapes(filter(verdicts.get, sample))
    unsaved |= {at for at in undecided if _shape(sheet.formulas[at]) in bad}
    unsure = {at for at in undecided if _shape(sheet.formulas[at]) not in good} - unsaved
    if sheet.calculation is Calculation.MANUAL:
        return unsaved, sheet.formulas.keys() - unsaved
    if unsure and (wrong or sheet.calculation is Calculation.PENDING):
        return (unsaved, unsure) if values.has_any_result() else (unsaved | unsure, set())
    return unsaved, unsure if len(unsure) > len(with_result) else set()


def _shape(formula: Formula) -> str:
    """What stays the same when a formula is copied to another row or week."""
    return _OPERAND.sub("", formula.text)


def _with_result(sheet: Sheet) -> Iterator[Position]:
    for at in sheet.formulas:
        if (cell := sheet.cell(*at)) and cell not in _ZEROS and not cell.startswith("#"):
            yield at


class _Values:
    """The values of a workbook's cells. Another sheet is read when a formula needs it."""

    def __init__(self, book: Book, name: str, sheet: Sheet) -> None:
        self._book, self._name = book, name
        self._sheets: dict[str, Sheet | None] = {name: sheet}
        self._results: dict[tuple[str, Position], Value | TooHard] = {}
        self._looked_up = 0

    def is_zero(self, at: Position) -> bool | None:
        """None if there is no telling."""
        try:
            result = self._result(self._name, at)
        except TooHard:
            return None
        if isinstance(result, str):
            # One that starts with a digit may be a time of 0:00.
            return False if result[:1].isalpha() and result != "false" else None
        return abs(result or 0) < _ROUNDING_ERROR

    def has_any_result(self) -> bool:
        sheets = filter(None, map(self._sheet, [self._name, *self._book.names]))
        return any(at for sheet in sheets for at in _with_result(sheet))

    def _sheet(self, name: str) -> Sheet | None:
        if name not in self._sheets:
            self._sheets[name] = None
            with suppress(Unreadable):
                self._sheets[name] = self._book.sheet(name) if name in self._book.names else None
        return self._sheets[name]

    def _result(self, name: str, at: Position) -> Value:
        sheet = self._sheet(name)
        assert sheet
        if (name, at) not in self._results:
            # It stays so for a formula that leads back to itself.
            self._results[name, at] = TooHard()
            self._results[name, at] = result_of(sheet.formulas[at], partial(self._look_up, name))
        if isinstance(result := self._results[name, at], TooHard):
            raise TooHard
        return result

    def _look_up(self, home: str, name: str | None, area: Area) -> list[Value]:
        name = name or home
        self._looked_up += len(area.rows) * len(area.columns)
        if self._looked_up > _MOST_CELLS_LOOKED_UP or not (sheet := self._sheet(name)):
            raise TooHard
        values: list[Value] = []
        for at in product(area.rows, area.columns):
            cell, formula = sheet.cell(*at), sheet.formulas.get(at)
            if formula and (cell in _ZEROS or not formula.has_value):
                values.append(self._result(name, at))
            elif formula and cell is None:
                values.append("")
            else:
                values.append(float(untag(cell)) if cell and cell[0] == NUMBER_TAG else cell)
        return values
