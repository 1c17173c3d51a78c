"""Publishing scenarios: four tables, a page of charts and a Prefect artifact."""

from pathlib import Path

from models.planning import Solution
from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials import tables
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.scenarios.cases import Case
from tasks.trials.scenarios.concluding import conclude
from tasks.trials.scenarios.measuring import measure
from tasks.trials.scenarios.remarks import remarks
from tasks.trials.scenarios.standing import Standing, standings_of
from tasks.trials.tables import CHANGE, SHARE, TENTHS, WHOLE, filled
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("scenarios.html")
_TOTAL = (
    "Money and penalties together, with the tail",
    f"What lot-sizing minimises: no deep cleans. {tables.TAIL} "
    "A gap is a share of what is avoidable.",
    [
        *tables.TOTAL_COLUMNS,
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
    parts = "weeks", "products", "schedule"
    publish_trial(base.run, "explored", measured.tables("scenario_results", *parts))
    standings = standings_of(cases, measured.results)
    shown = [_as_shown(one) for one in standings if one.row["status"] == "solved"]
    found = Findings(
        conclude(standings),
        filled([*tables.usual_layouts("over the horizon", shown), _TOTAL], "scenario", shown),
        remarks(cases, standings, measured),
        measured.unsolved,
        changes={row["scenario"]: row["description"] for row in measured.results[1:]},
    )
    return report_trial(base, _TEMPLATE, title, chart_data(measured, shown), found)


def _as_shown(one: Standing) -> Row:
    names = _BESIDE_THE_BASE if one.is_comparable else ()
    changes = {f"{name}_change": round(one.row[name]) - round(one.base[name]) for name in names}
    return tables.adding_up(one.row) | changes
