"""Hands checks and their rows to Great Expectations."""

from collections.abc import Sequence
from pathlib import Path

import polars as pl

from tasks.inputs.checks.check import Check
from tasks.runtime.checker import Checker, Expected
from tasks.runtime.checker_process import running_checker

# Data Docs put values into their pages, and their templates, as they are.
_ESCAPES = {sign: f"&#{ord(sign)};" for sign in "&<>\"'${}"}


class Suites:
    def __init__(self, data_docs: Path | None) -> None:
        self._documenting = Checker(data_docs) if data_docs else None
        self._checker = self._documenting or running_checker() or Checker()

    def failed_rows(self, checks: Sequence[Check], rows: pl.DataFrame) -> list[list[int]]:
        """Run checks as one suite. For each, the positions of the rows that fail it."""
        rows = rows.select(sorted({check.expectation.column for check in checks}))
        expected = {check.name: _expected(check) for check in checks}
        table = rows.with_columns(self._texts(checks)).to_arrow()
        return self._checker.failed_rows(checks[0].suite, expected, table)

    def _texts(self, checks: Sequence[Check]) -> pl.Expr:
        """To see that a text is there or unique, a number for it does as well, and is quicker."""
        if self._documenting:
            return pl.col(pl.String).str.replace_many(_ESCAPES)
        compared = [check.expectation.column for check in checks if check.expectation.arguments]
        return pl.col(pl.String).exclude(compared).rank("dense")

    def write_data_docs(self) -> None:
        if self._documenting:
            self._documenting.write_data_docs()


def _expected(check: Check) -> Expected:
    wanted = check.expectation
    about = {"severity": check.severity, "notes": f"{check.table}: {check.name}"}
    return Expected(wanted.class_name, {"column": wanted.column, **about, **wanted.arguments})
