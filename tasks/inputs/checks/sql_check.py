"""A check whose query, in sql/checks/, measures something as `observed`.

The query also gives the other values in the check's message.
"""

from collections.abc import Set
from dataclasses import dataclass

from tasks.common.sql_files import read_sql
from tasks.inputs.checks.check import Check, Row, between
from tasks.inputs.findings import Severity, quoted


@dataclass(frozen=True)
class SqlCheck:
    """It is made when all `tables` were read. Its findings are in the first of them.

    With `only_with`, the input must also give one of those columns or settings.
    """

    name: str
    severity: Severity
    tables: tuple[str, ...]
    message: str
    column: str | None = None
    least: float | None = None
    most: float | None = None
    only_with: tuple[str, ...] = ()

    def applies(self, tables: Set[str], given: Set[str]) -> bool:
        is_asked_for = not self.only_with or not given.isdisjoint(self.only_with)
        return is_asked_for and set(self.tables) <= tables

    def explain(self, row: Row) -> str:
        # The user's own text is quoted; a cleaned week is not.
        theirs = {key for key in row if isinstance(row[key], str) and not key.endswith("week")}
        shown = row | {key: quoted(row[key]) for key in theirs}
        return self.message.format(**shown)

    def as_check(self) -> Check:
        return Check(
            table=self.tables[0],
            name=self.name,
            severity=self.severity,
            suite=self.name,
            query=read_sql(f"checks/{self.name}.sql"),
            expectation=between("observed", self.least, self.most),
            explain=self.explain,
            column=self.column,
        )
