"""What a check is made of."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tasks.inputs.findings import Severity

Row = dict[str, Any]


@dataclass(frozen=True)
class Expectation:
    """A class of great_expectations.expectations, by name because that is slow to import."""

    class_name: str
    column: str
    arguments: dict[str, Any]


def between(column: str, least: float | None = None, most: float | None = None) -> Expectation:
    bounds = {"min_value": least, "max_value": most}
    return Expectation("ExpectColumnValuesToBeBetween", column, bounds)


def empty(column: str) -> Expectation:
    return Expectation("ExpectColumnValuesToBeNull", column, {})


@dataclass(frozen=True)
class Check:
    """`expectation` must hold for the rows of `query`. Checks of one query share a suite.

    A finding names the place, from the row's `source_row` and the table's `column`, and goes on
    with `explain`. Failed rows that agree in the `alike` columns make one finding.
    """

    table: str
    name: str
    severity: Severity
    suite: str
    query: str
    expectation: Expectation
    explain: Callable[[Row], str]
    column: str | None = None
    alike: tuple[str, ...] = ()
