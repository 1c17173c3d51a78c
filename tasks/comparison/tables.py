"""A comparison as text, the same in the terminal, on the page and in Prefect."""

import json
from dataclasses import dataclass

from tasks.store.database import Row

_WHOLE, _TENTHS, _SHARE = ",.0f", ",.1f", ".2%"
# By title: each column's heading, its name in method_comparison and its format.
_LAYOUT = {
    "Cost": [
        ("Cost", "cost", _WHOLE),
        ("Of it smoothing", "smoothing_cost", _WHOLE),
        ("Bound", "lower_bound", _WHOLE),
        ("Gap", "gap", _SHARE),
        ("To best bound", "gap_to_best_bound", _SHARE),
        ("Seconds", "lot_sizing_seconds", _TENTHS),
        ("Columns", "lot_sizing_columns", _WHOLE),
    ],
    "Service and stock": [
        ("Largest deviation", "max_weekly_deviation", _WHOLE),
        ("Most products out", "max_out_of_stock_skus", _WHOLE),
        ("Jars lost", "lost_sales", _WHOLE),
        ("Consecutive fills", "consecutive_fills", _WHOLE),
        ("Inventory value", "average_inventory_value", _WHOLE),
    ],
    "Schedule": [
        ("Hours", "hours_used", _TENTHS),
        ("Objective", "schedule_objective", _TENTHS),
        ("Bound", "schedule_bound", _TENTHS),
        ("LP bound", "schedule_lp_bound", _TENTHS),
        ("Seconds", "scheduling_seconds", _TENTHS),
        ("Columns", "scheduling_columns", _WHOLE),
        ("Deep cleans", "deep_cleans", _WHOLE),
        ("Cost with them", "cost_with_deep_cleans", _WHOLE),
    ],
}
_ABOUT = {
    "Cost": "Every plan is costed alike, tail included. A gap is a share of the avoidable cost.",
    "Service and stock": "Over the horizon. The deviation is in jars between neighbouring weeks.",
    "Schedule": "Hours and deep cleans are over the horizon; the cost includes the tail.",
}


@dataclass(frozen=True)
class Table:
    title: str
    about: str
    header: list[str]  # the method, and then figures
    rows: list[list[str]]


def tables_of(measures: list[Row]) -> list[Table]:
    solved = [row for row in measures if row["status"] == "solved"]
    return [
        Table(
            title,
            _ABOUT[title],
            ["Method", *(heading for heading, _, _ in columns)],
            [[row["method"], *(_cell(row[c], form) for _, c, form in columns)] for row in solved],
        )
        for title, columns in _LAYOUT.items()
        if solved
    ]


def notes(measures: list[Row]) -> list[str]:
    """What does not fit in a column, by method."""
    return [f"{row['method']}: {note}" for row in measures if (note := " ".join(_notes_on(row)))]


def _cell(figure: float | None, form: str) -> str:
    return "-" if figure is None else format(figure, form)


def _notes_on(row: Row) -> list[str]:
    if row["status"] != "solved":
        return [f"{row['status']}.", row["reason"]]
    found = []
    if row["lot_sizing_status"] == "time_limit":
        found.append("Lot-sizing was stopped by the time limit.")
    if row["bound_with_deep_cleans"] is not None:
        found.append(f"With deep cleans, the bound is {row['bound_with_deep_cleans']:,.0f}.")
    if row["improvements"]:
        counts = (f"{name} {count:,}" for name, count in json.loads(row["improvements"]).items())
        found.append(f"Improvements: {', '.join(counts)}.")
    return found
