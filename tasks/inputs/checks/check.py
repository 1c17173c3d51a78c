"""What a check is made of, and how the rows that fail it become findings."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import polars as pl

from tasks.inputs.findings import Finding, Level
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.marks import WEEK_HEADER

Row = dict[str, Any]
Expectation = dict[str, Any]  # as Great Expectations writes it to JSON: `type`, `kwargs` and so on
OBSERVED = "observed"  # what an expectation of a whole column or table has measured


def expect(kind: str, **arguments: Any) -> Expectation:
    return {"type": kind, "kwargs": arguments}


class Words(NamedTuple):
    problem: str
    remedy: str = ""
    setting: str | None = None


@dataclass(frozen=True)
class Check:
    """`explain` gets a row that fails the expectation, or OBSERVED if no single row is to blame.

    Where reading has found the faults already, a filter for their rows replaces the expectation.
    """

    name: str
    level: Level
    expectation: Expectation | pl.Expr
    explain: Callable[[Row], Words]
    column: str | None = None  # of the input table, where the fault is to be corrected
    alike: tuple[str, ...] = ()  # Failed rows that agree in these columns make one finding.


@dataclass(frozen=True)
class Suite:
    """Checks of the same rows. Great Expectations sees `judged`; `rows` has more, for the words."""

    name: str
    checks: Sequence[Check]
    rows: pl.DataFrame
    judged: pl.DataFrame
    file: str | None = None  # if it is a user's own
    parameters: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Origin:
    """A table that was read, and what its user calls its source and each of its columns."""

    table: str
    source: str
    headers: Mapping[str, str | None]

    def findings(self, check: Check, failed: pl.DataFrame, most: int) -> tuple[list[Finding], int]:
        """The first `most` findings, and the number of the others."""
        if check.alike:
            failed = failed.group_by(check.alike, maintain_order=True).agg(
                pl.col(ROW).unique(maintain_order=True), pl.exclude(ROW).first()
            )
        elif ROW in failed.columns:
            failed = failed.with_columns(pl.concat_list(ROW))
            failed = failed.sort(pl.col(ROW).list.first(), nulls_last=True, maintain_order=True)
        first = [self.finding(check, row) for row in failed.head(most).iter_rows(named=True)]
        return first, failed.height - len(first)

    def finding(self, check: Check, row: Row) -> Finding:
        problem, remedy, setting = check.explain(row)
        # A wide layout has no header for what is spread over its columns.
        header = check.column and (
            self.headers.get(check.column, check.column) or row.get(WEEK_HEADER) or check.column
        )
        return Finding(
            check.name,
            problem,
            remedy,
            rows=row.get(ROW) or (),
            header=header,
            setting=setting,
            table_name=self.table,
            source=self.source,
        )
