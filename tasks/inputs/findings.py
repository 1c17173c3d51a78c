"""What reading and checking have to tell the user."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from typing import Literal

import polars as pl

from tasks.common.frames import frame

Severity = Literal["critical", "warning", "info"]

# The checks that are made while a table is read, since they need the source as it is.
READING_CHECKS: dict[str, Severity] = {
    "table_readable": "critical",
    "rows_aligned": "critical",
    "week_headers_readable": "critical",
    "decimal_mark_clear": "critical",
    "dates_clear": "critical",
    "quantities_positive": "critical",
    "subtotals_marked": "critical",
    "merged_quantity_has_one_owner": "critical",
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
    "orders_open": "warning",
    "title_allows_jars": "warning",
    "fills_pinned": "warning",
    "weeks_likely": "warning",
    "weeks_whole": "warning",
    "dates_agree": "warning",
    "statuses_clear": "warning",
    "stock_is_free": "warning",
    "stock_in_date": "warning",
    "orders_on_time": "warning",
    "quantities_agree": "warning",
    "units_clear": "warning",
    "demand_not_negative": "warning",
    "quantities_converted": "info",
    "allergens_translated": "info",
    "all_rows_read": "info",
    "all_columns_read": "info",
}
# The warnings that only a run can give, once it has laid the input beside the earlier plans.
RUN_CHECKS = ("first_week_near", "tables_kept", "frozen_weeks_carried", "frozen_fills_kept")
# Ends a warning that names no other setting.
TO_ACCEPT = " To accept this, add "


class Unreadable(Exception):
    """A table cannot be read at all. The message leaves naming the source to whoever catches it."""


@dataclass(frozen=True)
class Note:
    """A failure of one of READING_CHECKS. The message leaves out the source's name."""

    check_name: str
    message: str


@dataclass(frozen=True)
class CheckResult:
    """A row of `validation_results`. The message has a line for each finding."""

    table_name: str | None
    check_name: str
    severity: Severity
    success: bool
    failed_rows: int
    message: str | None


def as_rows(results: list[CheckResult]) -> pl.DataFrame:
    return frame(
        list(map(astuple, results)),
        table_name=str,
        check_name=str,
        severity=str,
        success=bool,
        failed_rows=int,
        message=str,
    )


def quoted(text: object, longest: int = 60) -> str:
    """A user's value, short and on one line, for a message."""
    shown = "".join(letter if letter.isprintable() else " " for letter in str(text)[: longest + 1])
    return f'"{shown[:longest]}..."' if len(shown) > longest else f'"{shown}"'


def listed(items: Sequence[object], most: int = 12) -> str:
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(str, items[:most])) + more


def rows_named(numbers: Sequence[int]) -> str:
    return f"row {numbers[0]}" if len(numbers) == 1 else f"rows {listed(numbers, 5)}"


def sentence(source: str, message: str) -> str:
    """The source's name, and then a message that starts with a place in it or with a verb."""
    return f"{source}{',' if message.startswith(('row', 'line', 'column')) else ''} {message}"
