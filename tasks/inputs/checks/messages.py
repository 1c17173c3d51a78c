"""Puts a check's failed rows into words."""

from collections.abc import Mapping
from dataclasses import dataclass

import polars as pl

from tasks.inputs.checks.check import Check, Row
from tasks.inputs.findings import quoted, rows_named
from tasks.inputs.layout.rows import WEEK_HEADER
from tasks.inputs.readers.grid import ROW

MOST_FINDINGS = {"critical": 100, "warning": 10, "info": 10}
READING = "reading"


@dataclass(frozen=True)
class Places:
    """What users call each table's source, and each of its columns."""

    sources: Mapping[str, str]
    headers: Mapping[str, Mapping[str, str | None]]

    def describe(self, check: Check, failed: pl.DataFrame) -> str:
        """A line for each finding."""
        if check.alike:
            failed = failed.group_by(check.alike, maintain_order=True).agg(
                pl.col(ROW).unique(maintain_order=True), pl.exclude(ROW).first()
            )
        elif ROW in failed.columns:
            failed = failed.sort(ROW, maintain_order=True).with_columns(pl.concat_list(ROW))
        most = MOST_FINDINGS[check.severity]
        lines = [self._line(check, row) for row in failed.head(most).iter_rows(named=True)]
        if failed.height > most:
            source = self.sources.get(check.table, check.table)
            lines.append(f"{source}: {failed.height - most:,} more findings of {check.name}.")
        return "\n".join(lines)

    def _line(self, check: Check, row: Row) -> str:
        if check.suite.startswith(READING):
            return check.explain(row)
        place = [self.sources[check.table]]
        if ROW in row:
            place.append(rows_named(row[ROW]))
        if check.column:
            # A wide layout has no header for what is spread over its columns.
            header = self.headers[check.table].get(check.column, check.column)
            place.append(f"column {quoted(header or row.get(WEEK_HEADER) or check.column)}")
        return f"{', '.join(place)}: {check.explain(row)}"
