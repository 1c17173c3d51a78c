"""A comparison as tables and notes."""

import json

from tasks.store.database import Row
from tasks.trials.comparison.measuring import over_the_horizon
from tasks.trials.costs import TAIL, TOTAL_COLUMNS, adding_up, cost_tables, rules_table
from tasks.trials.kpis import Measured
from tasks.trials.tables import SHARE, TENTHS, WHOLE, Layout, Table, filled

_WEEKS = "over the horizon"
_TOTAL = Layout(
    "Money and penalties together, with the tail",
    f"The methods are ranked by this total. {TAIL}",
    [
        *TOTAL_COLUMNS,
        ("+ Deep cleans", "cleans_with_the_tail", WHOLE),
        ("= Total", "cost_with_deep_cleans", WHOLE),
    ],
)
_SERVICE = Layout(
    "Service and stock over the horizon",
    "A step is the difference in jars filled between neighbouring open weeks.",
    [
        ("Most products out", "max_out_of_stock_skus", WHOLE),
        ("Inventory value", "average_inventory_value", WHOLE),
        ("Largest step", "max_weekly_deviation", WHOLE),
        ("Consecutive fills", "consecutive_fills", WHOLE),
    ],
)
_LOTS = Layout(
    "Lot-sizing, with the tail",
    "No plan's cost is below a bound. A gap is a share of the avoidable cost.",
    [
        ("Avoidable", "avoidable_cost", WHOLE),
        ("Bound", "lower_bound", WHOLE),
        ("Gap", "gap", SHARE),
        ("To best bound", "gap_to_best_bound", SHARE),
        ("Seconds", "lot_sizing_seconds", TENTHS),
        ("Columns", "lot_sizing_columns", WHOLE),
    ],
)
_SCHEDULE = Layout(
    "Scheduling over the horizon",
    "The objective and its bounds are in hours.",
    [
        ("Hours", "hours_used", TENTHS),
        ("Deep cleans", "deep_cleans", WHOLE),
        ("Objective", "schedule_objective", TENTHS),
        ("Bound", "schedule_bound", TENTHS),
        ("LP bound", "schedule_lp_bound", TENTHS),
        ("Seconds", "scheduling_seconds", TENTHS),
        ("Columns", "scheduling_columns", WHOLE),
    ],
)


def one_for_each_lot_sizing(solved: list[Row]) -> list[Row]:
    """Methods that differ only in scheduling have the same lots, so those are shown once."""
    return list({row["lot_sizing"]: row for row in solved}.values())


def as_shown(row: Row) -> Row:
    shown = adding_up(over_the_horizon(row))
    return shown | {
        "avoidable_cost": row["cost"] - row["unavoidable_cost"],
        "cleans_with_the_tail": round(row["cost_with_deep_cleans"]) - shown["cost"],
    }


def tables_of(shown: list[Row]) -> list[Table]:
    lots = [row | {"method": row["lot_sizing"]} for row in one_for_each_lot_sizing(shown)]
    return [
        *filled([*cost_tables(_WEEKS, shown), _TOTAL], "method", shown),
        *filled([_SERVICE], "method", lots),
        *filled([rules_table(_WEEKS, shown)], "method", shown),
        *filled([_LOTS], "method", lots),
        *filled([_SCHEDULE], "method", shown),
    ]


def notes(measured: Measured) -> list[str]:
    """What does not fit in a column."""
    found = []
    for row in one_for_each_lot_sizing(measured.solved):
        if (bound := row["bound_with_deep_cleans"]) is not None:
            found.append(f"{row['lot_sizing']}: with deep cleans, the bound is {bound:,.0f}.")
    for row in measured.results:
        if row["status"] != "solved":
            found.append(f"{row['method']}: {row['status']}. {row['reason']}")
        elif row["improvements"]:
            counts = (f"{name} {n:,}" for name, n in json.loads(row["improvements"]).items())
            found.append(f"{row['method']}: improvements by {', '.join(counts)}.")
    return found
