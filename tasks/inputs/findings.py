"""What reading and checking have to tell the user."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, fields
from typing import Any, Literal

import duckdb
import polars as pl

from tasks.common.frames import frame

Severity = Literal["critical", "warning", "info"]
# An alert is a warning that the plan may be wrong as a whole. The report shows it at the top.
Level = Severity | Literal["alert"]

# The checks that are made while a table is read, since they need the source as it is.
READING_CHECKS: dict[str, Level] = {
    "table_readable": "critical",
    "rows_aligned": "critical",
    "week_headers_readable": "critical",
    "decimal_mark_clear": "critical",
    "dates_clear": "critical",
    "quantities_positive": "critical",
    "lines_pasted_once": "critical",
    "subtotals_marked": "critical",
    "merged_quantity_has_one_owner": "critical",
    "kits_form_no_circle": "critical",
    "suite_usable": "critical",
    "suite_has_table": "warning",
    "merged_cells_clear": "warning",
    "formulas_calculated": "warning",
    "file_names_known": "warning",
    "table_has_header": "warning",
    "encoding_known": "warning",
    "headers_known": "warning",
    "rows_complete": "warning",
    "empty_cells_clear": "warning",
    "decimal_mark_likely": "warning",
    "sundays_clear": "warning",
    "lines_clear": "warning",
    "orders_open": "warning",
    "title_allows_jars": "warning",
    "fills_pinned": "alert",
    "weeks_likely": "alert",
    "weeks_whole": "warning",
    "dates_agree": "warning",
    "statuses_clear": "warning",
    "stock_is_free": "warning",
    "stock_in_date": "warning",
    "parts_not_bought": "warning",
    "orders_on_time": "warning",
    "quantities_agree": "warning",
    "units_clear": "alert",
    "demand_not_negative": "warning",
    "quantities_converted": "info",
    "stock_waits": "info",
    "allergens_translated": "info",
    "all_rows_read": "info",
    "all_columns_read": "info",
}
# The alerts that only a run can give, since they need the earlier plans or the forecast. Each has
# its table.
RUN_CHECKS = {
    "first_week_near": None,
    "frozen_fills_kept": "firm_orders",
    "frozen_weeks_carried": "firm_orders",
    "tables_kept": None,
    "waiting_stock_clear": "inventory",
    "waiting_stock_carried": "inventory",
    "seasons_seen_twice": "sales_history",
    "events_have_lift": "events",
}
RUN_NOTES = ("waiting_stock_carried",)  # Those of them that only inform.


@dataclass(frozen=True)
class Finding:
    """One thing that a check has found. `message` puts it into words, as in

    sites.csv, row 2, column "Hours": "-1" is below 0. Correct it.
    """

    check_name: str
    problem: str
    remedy: str = ""
    _: KW_ONLY
    rows: Sequence[int] = ()  # as a spreadsheet numbers them
    header: str | None = None  # of the column, as the source spells it
    cells: Sequence[str] = ()  # of a workbook, such as "D2" or "A1:A3"
    setting: str | None = None  # the name of the setting that settles it, if the remedy has one
    starts_with_verb: bool = False  # The place is then the subject: "sites.csv is empty."
    table_name: str | None = None
    source: str | None = None  # the file, sheet or query

    @property
    def message(self) -> str:
        is_one_cell = len(self.cells) == 1 and ":" not in self.cells[0]
        parts = (
            self.source,
            self.rows and f"{'rows' if self.rows[1:] else 'row'} {listed(self.rows, 5)}",
            self.header and f"column {quoted(self.header)}",
            self.cells and f"{'cell' if is_one_cell else 'cells'} {listed(self.cells, 5)}",
        )
        place = ", ".join(str(part) for part in parts if part)
        words = f"{self.problem} {self.remedy}".strip()
        joint = " " if self.starts_with_verb else ": "
        return f"{place}{joint}{words}" if place else words


class Unreadable(Exception):
    """A table cannot be read at all. Whoever catches this adds the source to its `finding`.

    The arguments are a Finding's. Unless they name a row, `problem` starts with a verb.
    """

    def __init__(self, problem: str, remedy: str = "", **details: Any) -> None:
        details.setdefault("starts_with_verb", "rows" not in details)
        self.finding = Finding("table_readable", problem, remedy, **details)
        super().__init__(self.finding.message)


def findings_frame(findings: Sequence[Finding]) -> pl.DataFrame:
    """A column for each field, and `message`."""
    schema: dict[str, Any] = {field.name: str for field in fields(Finding)} | {"message": str}
    schema |= {"rows": list[int], "cells": list[str], "starts_with_verb": bool}
    columns = {name: [getattr(finding, name) for finding in findings] for name in schema}
    columns |= {name: list(map(list, columns[name])) for name in ("rows", "cells")}
    return pl.DataFrame(columns, schema=schema)


@dataclass(frozen=True)
class CheckResult:
    """A row of `validation_results`."""

    table_name: str | None
    check_name: str
    severity: Severity
    findings: Sequence[Finding] = ()  # the first few
    failed_rows: int = 0
    unlisted: int = 0  # the number of further findings

    @property
    def success(self) -> bool:
        return not self.findings

    @property
    def lines(self) -> list[str]:
        lines = [finding.message for finding in self.findings]
        if self.unlisted:
            rest = f"{self.unlisted:,} more findings of {self.check_name}."
            lines.append(Finding(self.check_name, rest, source=self.findings[0].source).message)
        # A warning that no setting decides can still be accepted for good, and says how.
        if lines and self.severity == "warning" and not any(f.setting for f in self.findings):
            entry = ".".join(filter(None, (self.table_name, self.check_name)))
            lines[-1] += f' To accept this, add "{entry}" to accepted_checks.'
        return lines

    @property
    def message(self) -> str | None:
        return "\n".join(self.lines) or None


def record(db: duckdb.DuckDBPyConnection, results: Sequence[CheckResult]) -> None:
    """Add to validation_results and validation_findings, in the schema staging."""
    columns: dict[str, type] = {"table_name": str, "check_name": str, "severity": str}
    columns |= {"success": bool, "failed_rows": int, "message": str}
    checks = frame([[getattr(result, name) for name in columns] for result in results], **columns)
    findings = findings_frame([finding for result in results for finding in result.findings])
    severities = [result.severity for result in results for _ in result.findings]
    findings = findings.with_columns(
        severity=pl.Series(severities, dtype=pl.String),
        position=pl.int_range(1, pl.len() + 1).over("table_name", "check_name"),
        source_row=pl.col("rows").list.first(),
        source_rows=pl.col("rows").list.len(),
    )
    for name, rows in {"validation_results": checks, "validation_findings": findings}.items():
        db.register("recorded", rows.to_arrow())
        db.execute(f"create table if not exists staging.{name} as from recorded limit 0")
        db.execute(f"insert into staging.{name} from recorded")


def quoted(text: object, longest: int = 60) -> str:
    """A user's value, short and on one line, for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[: longest + 1])
    return f'"{shown[:longest]}..."' if len(shown) > longest else f'"{shown}"'


def listed(items: Sequence[object], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def all_quoted(texts: Iterable[object], most: int = 12) -> str:
    return listed(list(map(quoted, texts)), most)
