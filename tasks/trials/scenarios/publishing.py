"""Publishing scenarios: four tables, a page of charts and a Prefect artifact."""

from pathlib import Path

from models.planning import Solution
from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials.costs import TAIL, TOTAL_COLUMNS, adding_up, cost_bars, cost_tables, rules_table
from tasks.trials.findings import Findings, TrialReport, by_week, report_trial
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.concluding import conclude
from tasks.trials.scenarios.measuring import measure
from tasks.trials.scenarios.remarks import remarks
from tasks.trials.scenarios.standing import Standing, standings_of
from tasks.trials.tables import CHANGE, SHARE, TENTHS, WHOLE, Layout, filled
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("scenarios.html")
_WEEKS = "over the horizon"
_TABLES = [
    Layout(
        "Service and stock over the horizon",
        "The inventory value is the mean of the weeks.",
        [
            ("Demand", "demand", WHOLE),
            ("Jars lost", "lost_sales", WHOLE),
            ("To base", "lost_sales_change", CHANGE),
            ("Demand met", "fill_rate", SHARE),
            ("Most products out", "max_out_of_stock_skus", WHOLE),
            ("Inventory value", "average_inventory_value", WHOLE),
            ("To base", "average_inventory_value_change", CHANGE),
        ],
    ),
    Layout(
        "Work over the horizon",
        "A step is the difference in jars filled between neighbouring open weeks.",
        [
            ("Fills", "fills", WHOLE),
            ("Hours", "hours_used", WHOLE),
            ("Of those available", "utilisation", "z.0%"),
            ("Overtime", "overtime_hours", TENTHS),
            ("Deep cleans", "deep_cleans", WHOLE),
            ("Largest step", "max_weekly_deviation", WHOLE),
        ],
    ),
]
_TOTAL = Layout(
    "Money and penalties together, with the tail",
    f"What lot-sizing minimises: no deep cleans. {TAIL} A gap is a share of what is avoidable.",
    [
        *TOTAL_COLUMNS,
        ("To base", "cost_change", CHANGE),
        ("Unavoidable", "unavoidable_cost", WHOLE),
        ("Bound", "lower_bound", WHOLE),
        ("Gap", "gap", SHARE),
        ("Seconds", "seconds", TENTHS),
    ],
)
_BESIDE_THE_BASE = ("lost_sales", "average_inventory_value", "money", "cost")


@step("Publish the scenarios", after=["base"])
def publish_scenarios(
    base: Prepared, cases: list[Case], outcomes: list[Solution | Exception]
) -> TrialReport:
    """Measure every scenario's plan, publish the figures and draw them beside the base's."""
    measured, title = measure(cases, outcomes), f"Scenarios from {base.run.first_week}"
    published = measured.tables("scenario", "weeks", "products", "schedule")
    publish_trial(base.run, "explored", {"scenario_results": measured.results} | published)
    standings = standings_of(cases, measured.results)
    shown = [_as_shown(one) for one in standings if one.row["status"] == "solved"]
    costs = cost_tables(_WEEKS, shown, to_base=True)
    found = Findings(
        conclude(standings),
        filled([*costs, *_TABLES, rules_table(_WEEKS, shown), _TOTAL], "scenario", shown),
        remarks(cases, standings, measured),
        measured.unsolved,
        changes={row["scenario"]: row["description"] for row in measured.results[1:]},
    )
    bars = {"results": shown, "costs": cost_bars("scenario", shown)}
    return report_trial(base, _TEMPLATE, title, by_week(measured) | bars, found)


def _as_shown(one: Standing) -> Row:
    names = _BESIDE_THE_BASE if one.is_comparable else ()
    changes = {f"{name}_change": round(one.row[name]) - round(one.base[name]) for name in names}
    return adding_up(one.row) | changes
