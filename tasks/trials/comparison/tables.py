"""A comparison as tables and notes."""

import json

from tasks.store.database import Row
from tasks.trials.findings import SHARE, TENTHS, WHOLE, Table, table_of
from tasks.trials.kpis import Measured

_COST = [
    ("Cost", "cost", WHOLE),
    ("Avoidable", "avoidable_cost", WHOLE),
    ("Smoothing", "smoothing_cost", WHOLE),
    ("Bound", "lower_bound", WHOLE),
    ("Gap", "gap", SHARE),
    ("To best bound", "gap_to_best_bound", SHARE),
    ("Seconds", "lot_sizing_seconds", TENTHS),
    ("Columns", "lot_sizing_columns", WHOLE),
]
_SERVICE = [
    ("Largest deviation", "max_weekly_deviation", WHOLE),
    ("Most products out", "max_out_of_stock_skus", WHOLE),
    ("Jars lost", "lost_sales", WHOLE),
    ("Consecutive fills", "consecutive_fills", WHOLE),
    ("Inventory value", "average_inventory_value", WHOLE),
]
_SCHEDULE = [
    ("Hours", "hours_used", TENTHS),
    ("Objective", "schedule_objective", TENTHS),
    ("Bound", "schedule_bound", TENTHS),
    ("LP bound", "schedule_lp_bound", TENTHS),
    ("Seconds", "scheduling_seconds", TENTHS),
    ("Columns", "scheduling_columns", WHOLE),
    ("Deep cleans", "deep_cleans", WHOLE),
    ("Cost with them", "cost_with_deep_cleans", WHOLE),
]


def one_for_each_lot_sizing(measured: Measured) -> list[Row]:
    """Methods that differ only in scheduling have the same lots, so those are shown once."""
    return list({row["lot_sizing"]: row for row in measured.solved}.values())


def tables_of(measured: Measured) -> list[Table]:
    lots = [
        row | {"method": row["lot_sizing"], "avoidable_cost": row["cost"] - row["unavoidable_cost"]}
        for row in one_for_each_lot_sizing(measured)
    ]
    cost = "Every plan is costed alike, tail included. A gap is a share of the avoidable cost."
    service = "Over the horizon. The deviation is in jars between neighbouring weeks."
    schedule = "Hours and deep cleans are over the horizon; the cost includes the tail."
    tables = [
        table_of("Cost", cost, "method", _COST, lots),
        table_of("Service and stock", service, "method", _SERVICE, lots),
        table_of("Schedule", schedule, "method", _SCHEDULE, measured.solved),
    ]
    return tables if lots else []


def notes(measured: Measured) -> list[str]:
    """The cheapest methods, and what does not fit in a column."""
    found = _cheapest(measured.solved)
    for row in one_for_each_lot_sizing(measured):
        if row["lot_sizing_status"] == "time_limit":
            found.append(f"{row['lot_sizing']}: stopped by the time limit.")
        if (bound := row["bound_with_deep_cleans"]) is not None:
            found.append(f"{row['lot_sizing']}: with deep cleans, the bound is {bound:,.0f}.")
    for row in measured.results:
        if row["status"] != "solved":
            found.append(f"{row['method']}: {row['status']}. {row['reason']}")
        elif row["improvements"]:
            counts = (f"{name} {n:,}" for name, n in json.loads(row["improvements"]).items())
            found.append(f"{row['method']}: improvements by {', '.join(counts)}.")
    return found


def _cheapest(solved: list[Row]) -> list[str]:
    if len(solved) < 2:
        return []
    least = min(round(row["cost_with_deep_cleans"]) for row in solved)
    names = (row["method"] for row in solved if round(row["cost_with_deep_cleans"]) == least)
    return [f"Cheapest, deep cleans included: {', '.join(names)}."]
