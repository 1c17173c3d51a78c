"""Publishing a comparison: three tables, a page of charts and a Prefect artifact."""

import json
from pathlib import Path

from models.planning import Solution
from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials import tables
from tasks.trials.comparison.concluding import conclude
from tasks.trials.comparison.curves import curves_of
from tasks.trials.comparison.measuring import measure, one_for_each_lot_sizing, over_the_horizon
from tasks.trials.comparison.trying import Pairing, explained
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.kpis import Measured
from tasks.trials.tables import SHARE, TENTHS, WHOLE, filled
from tasks.trials.trial import publish_trial
from tasks.trials.wording import on_the_forecast

_TEMPLATE = Path(__file__).with_name("comparison.html")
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


@step("Publish the comparison", after=["prepared"])
def publish_comparison(
    prepared: Prepared, methods: list[Pairing], outcomes: list[Solution | Row]
) -> TrialReport:
    """Measure every method's plan, publish the figures and draw them."""
    run, measured = prepared.run, measure(prepared, dict(zip(methods, outcomes, strict=True)))
    publish_trial(run, "compared", measured.tables("method_comparison", "weeks", "progress"))
    shown = list(map(_as_shown, measured.solved))
    lots = [row | {"method": row["lot_sizing"]} for row in one_for_each_lot_sizing(shown)]
    figures = [
        *filled([*tables.usual_layouts("over the horizon", shown), _TOTAL], "method", shown),
        *filled([_LOTS], "method", lots),
        *filled([_SCHEDULE], "method", shown),
    ]
    conclusion, notes = conclude(measured.results), _notes(measured)
    found = Findings(conclusion, figures, notes, measured.unsolved, methods=explained(methods))
    data = chart_data(measured, shown) | curves_of(measured)
    return report_trial(prepared, _TEMPLATE, f"Methods compared from {run.first_week}", data, found)


def _as_shown(row: Row) -> Row:
    shown = tables.adding_up(over_the_horizon(row))
    return shown | {
        "avoidable_cost": row["cost"] - row["unavoidable_cost"],
        "cleans_with_the_tail": round(row["cost_with_deep_cleans"]) - shown["cost"],
    }


def _notes(measured: Measured) -> list[str]:
    """What does not fit in a column."""
    found = measured.failures + on_the_forecast("method", measured.solved)
    for row in one_for_each_lot_sizing(measured.solved):
        if (bound := row["bound_with_deep_cleans"]) is not None:
            found.append(f"{row['lot_sizing']}: with deep cleans, the bound is {bound:,.0f}.")
    for row in measured.solved:
        if row["improvements"]:
            counts = (f"{name} {n:,}" for name, n in json.loads(row["improvements"]).items())
            found.append(f"{row['method']}: improvements by {', '.join(counts)}.")
    return found
