"""The checks that sql/checks/TABLE.sql declares. Each is a comment in TOML, and then a query."""

import re
import tomllib
from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from tasks.common.frames import fetch
from tasks.common.sql_files import SQL_FOLDER
from tasks.inputs.checks.check import Check, Expectation, Row, Suite, Words, expect
from tasks.inputs.findings import Level, all_quoted, quoted

_DECLARATION = re.compile(r"^/\*$(.*?)^\*/$(.*?);$", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class QueryCheck:
    """The expectation must hold for the rows of the query. The other fields are keys of the TOML.

    `problem` and `remedy` may name columns of the query in braces. If one is `source_row`, a
    finding names that row of the table's source.
    """

    table: str
    query: str
    expectation: Expectation
    name: str
    level: Level
    problem: str
    remedy: str
    setting: str | None = None  # that settles it, if the remedy names one
    column: str | None = None  # of the table, where the fault is to be corrected
    needs: Sequence[str] = ()  # It is made only if the input has these tables too,
    only_with: Sequence[str] = ()  # and one of these columns or settings.

    def applies(self, tables: Set[str], given: Set[str]) -> bool:
        is_asked_for = not self.only_with or not given.isdisjoint(self.only_with)
        return is_asked_for and tables >= set(self.needs)

    def suite(self, db: DuckDBPyConnection) -> Suite:
        rows = fetch(db, self.query)
        columns = [name for key, name in self.expectation["kwargs"].items() if "column" in key]
        check = Check(self.name, self.level, self.expectation, self._explain, self.column)
        return Suite(self.name, [check], rows, rows.select(columns) if columns else rows)

    def _explain(self, row: Row) -> Words:
        # The user's own text is quoted; a cleaned week is not.
        theirs = {key for key in row if isinstance(row[key], str) and not key.endswith("week")}
        shown = row | {key: quoted(row[key]) for key in theirs}
        shown |= {key: all_quoted(row[key], 10) for key in row if isinstance(row[key], list)}
        return Words(self.problem.format(**shown), self.remedy.format(**shown), self.setting)


def _declared() -> Iterator[QueryCheck]:
    for path in sorted((SQL_FOLDER / "checks").glob("*.sql")):
        for comment, query in _DECLARATION.findall(path.read_text(encoding="utf-8")):
            keys = tomllib.loads(comment)
            [kind] = [key for key in keys if key.startswith("expect_")]
            arguments = keys.pop(kind)
            if "column_A" in arguments:  # An empty cell has checks of its own.
                arguments["ignore_row_if"] = "either_value_is_missing"
            yield QueryCheck(path.stem, query, expect(kind, **arguments), **keys)


QUERY_CHECKS = tuple(_declared())
