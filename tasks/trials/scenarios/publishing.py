"""Publishing scenarios: four tables, a page of charts and a Prefect artifact."""

from pathlib import Path

from models.planning import Solution
from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials.findings import SHARE, TENTHS, WHOLE, TrialReport, by_week, report_trial, table_of
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.measuring import measure
from tasks.trials.scenarios.remarks import remarks
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("scenarios.html")
_CHANGE = "+z,.0f"
_TABLES = {
    ("Service and stock", "Over the horizon."): [
        ("Demand", "demand", WHOLE),
        ("Jars lost", "lost_sales", WHOLE),
        ("To base", "lost_sales_change", _CHANGE),
        ("Demand met", "fill_rate", SHARE),
        ("Most products out", "max_out_of_stock_skus", WHOLE),
        ("Inventory value", "average_inventory_value", WHOLE),
        ("To base", "average_inventory_value_change", _CHANGE),
    ],
    ("Work", "Over the horizon. The deviation is in jars between neighbouring open weeks."): [
        ("Fills", "fills", WHOLE),
        ("Hours", "hours_used", WHOLE),
        ("Of those available", "utilisation", "z.0%"),
        ("Overtime", "overtime_hours", TENTHS),
        ("Deep cleans", "deep_cleans", WHOLE),
        ("Largest deviation", "max_weekly_deviation", WHOLE),
    ],
    ("Cost", "With the tail. The gap is a share of the avoidable cost."): [
        ("Cost", "cost", WHOLE),
        ("To base", "cost_change", _CHANGE),
        ("Unavoidable", "unavoidable_cost", WHOLE),
        ("Bound", "lower_bound", WHOLE),
        ("Gap", "gap", SHARE),
        ("Seconds", "seconds", TENTHS),
    ],
}
_BESIDE_THE_BASE = ("lost_sales", "average_inventory_value", "cost")


@step("Publish the scenarios", after=["base"])
def publish_scenarios(
    base: Prepared, cases: list[Case], outcomes: list[Solution | Exception]
) -> TrialReport:
    """Measure every scenario's plan, publish the figures and draw them beside the base's."""
    measured, title = measure(cases, outcomes), f"Scenarios from {base.run.first_week}"
    published = measured.tables("scenario", "results", "weeks", "products", "schedule")
    publish_trial(base.run, "explored", published)
    solved = [_beside(measured.results[0], row) for row in measured.solved]
    data, notes = (
        by_week("scenario", measured.weeks) | {"results": solved},
        remarks(cases, measured),
    )
    tables = [table_of(*about, "scenario", own, solved) for about, own in _TABLES.items() if solved]
    return report_trial(base, _TEMPLATE, title, data, tables, notes, measured.unsolved("scenario"))


def _beside(base: Row, row: Row) -> Row:
    if row is base or base["status"] != "solved":
        return row
    return row | {f"{name}_change": row[name] - base[name] for name in _BESIDE_THE_BASE}
