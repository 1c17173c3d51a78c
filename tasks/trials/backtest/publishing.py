"""Publishing a backtest: three tables, a page of charts and a Prefect artifact."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tasks.preparing import Prepared
from tasks.report.words import count
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.concluding import conclude
from tasks.trials.backtest.measuring import measure
from tasks.trials.backtest.replanning import Tried
from tasks.trials.costs import (
    adding_up,
    cost_bars,
    cost_tables,
    in_use,
    rules_table,
    same_money_prices,
)
from tasks.trials.findings import Findings, TrialReport, by_week, report_trial
from tasks.trials.kpis import Measured
from tasks.trials.tables import SHARE, TENTHS, WHOLE, Layout, filled
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("backtest.html")
_WEEKS = "over the weeks carried out"
_TABLES = [
    Layout(
        "Service and stock",
        "The inventory value is the mean of the weeks, and then that of the last.",
        [
            ("Demand met", "fill_rate", SHARE),
            ("Most products out", "max_out_of_stock_skus", WHOLE),
            ("Inventory value", "average_inventory_value", WHOLE),
            ("At the end", "closing_inventory_value", WHOLE),
        ],
    ),
    Layout(
        "Work",
        "A step is the difference in jars filled between neighbouring open weeks.",
        [
            ("Fills", "fills", WHOLE),
            ("Jars filled", "jars_filled", WHOLE),
            ("Hours", "hours_used", WHOLE),
            ("Deep cleans", "deep_cleans", WHOLE),
            ("Largest step", "max_weekly_deviation", WHOLE),
        ],
    ),
    Layout(
        "Plans",
        "Stability is the share of near fills that kept their week from plan to plan.",
        [
            ("Stability", "near_plan_stability", "z.0%"),
            ("Fills moved", "fills_moved", WHOLE),
            ("Dropped", "fills_dropped", WHOLE),
            ("Added", "fills_added", WHOLE),
            ("Mean gap", "mean_gap", SHARE),
            ("Seconds", "seconds", TENTHS),
        ],
    ),
]


@step("Publish the backtest", after=["prepared"])
def publish_backtest(prepared: Prepared, actuals: Actuals, tried: list[Tried]) -> TrialReport:
    """Measure what came of every policy, publish the figures and draw them."""
    run, measured = prepared.run, measure(prepared.run, actuals, tried)
    published = measured.tables("backtest", "weeks", "products")
    publish_trial(run, "backtested", {"backtest_results": measured.results} | published)
    shown = list(map(adding_up, measured.solved))
    lacking = "Fills short of a component", "fills_lacking_components", WHOLE
    layouts = [*cost_tables(_WEEKS, shown), *_TABLES, rules_table(_WEEKS, shown, lacking)]
    found = Findings(
        conclude(measured.results, run.settings, _at_other_prices(tried)),
        filled(layouts, "policy", shown),
        [*actuals.notes, *_on_components(actuals, measured.solved), *_on_policies(measured)],
        measured.unsolved,
    )
    title = f"Backtest of {count(actuals.weeks, 'week')} from {actuals.first_week}"
    data = by_week(measured) | {"costs": cost_bars("policy", shown)}
    return report_trial(prepared, _TEMPLATE, title, data, found)


def _at_other_prices(tried: list[Tried]) -> set[str]:
    """Than the first policy that has figures."""
    solved = [one for one in tried if not isinstance(one.outcome, Exception)]
    return {
        one.choice.name
        for one in solved
        if not same_money_prices(one.policy.outlook, solved[0].policy.outlook)
    }


def _on_policies(measured: Measured) -> Iterator[str]:
    weeks = measured.details["weeks"]
    stopped = Counter(w["policy"] for w in weeks if w["lot_sizing_status"] == "time_limit")
    for row in measured.results:
        if row["status"] != "solved":
            yield f"{row['policy']}: {row['status']}. {row['reason']}"
        elif count := stopped[row["policy"]]:
            yield f"{row['policy']}: the time limit stopped {count} of its plans."


def _on_components(actuals: Actuals, solved: list[Row]) -> Iterator[str]:
    if actuals.source == "history" and in_use("fills_lacking_components", solved):
        yield (
            "The components of the time are not known. What the first plan needs is taken to have "
            "been ordered in time, with none to spare. From then on, their lead times hold."
        )
    if any(row["fills_lacking_components"] for row in solved):
        yield (
            "A fill is short of a component if it was a firm order beyond the supply, or if fewer "
            "returns came in than expected. It was made all the same, as if a delivery was hurried."
        )
