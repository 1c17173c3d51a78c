"""A comparison as tables and notes."""

import json

from tasks.store.database import Row
from tasks.trials import tables
from tasks.trials.comparison.measuring import over_the_horizon
from tasks.trials.kpis import Measured
from tasks.trials.tables import SHARE, TENTHS, WHOLE, Table, filled

_TOTAL = (
    "Money and penalties together, with the tail",
    f"The methods are ranked by this total. {tables.TAIL}",
    [
        *tables.TOTAL_COLUMNS,
        ("+ Deep cleans", "cleans_with_the_tail", WHOLE),
        ("= Total", "cost_with_deep_cleans", WHOLE),
    ],
)
_LOTS = (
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
_SCHEDULE = (
    "Scheduling over the horizon",
    "The objective and its bounds are in hours.",
    [
        ("Hours", "hours_used", TENTHS),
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
    shown = tables.adding_up(over_the_horizon(row))
    return shown | {
        "avoidable_cost": row["cost"] - row["unavoidable_cost"],
        "cleans_with_the_tail": round(row["cost_with_deep_cleans"]) - shown["cost"],
    }


def tables_of(shown: list[Row]) -> list[Table]:
    lots = [row | {"method": row["lot_sizing"]} for row in one_for_each_lot_sizing(shown)]
    return [
        *filled([*tables.usual_layouts("over the horizon", shown), _TOTAL], "method", shown),
        *filled([_LOTS], "method", lots),
        *filled([_SCHEDULE], "method", shown),
    ]


def notes(measured: Measured) -> list[str]:
    """What does not fit in a column."""
    found = measured.failures
    for row in one_for_each_lot_sizing(measured.solved):
        if (bound := row["bound_with_deep_cleans"]) is not None:
            found.append(f"{row['lot_sizing']}: with deep cleans, the bound is {bound:,.0f}.")
    for row in measured.solved:
        if row["improvements"]:
            counts = (f"{name} {n:,}" for name, n in json.loads(row["improvements"]).items())
            found.append(f"{row['method']}: improvements by {', '.join(counts)}.")
    return found
