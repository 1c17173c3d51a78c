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
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.kpis import Measured
from tasks.trials.tables import SHARE, TENTHS, WHOLE, adding_up, filled, in_use, usual_layouts
from tasks.trials.trial import publish_trial
from tasks.trials.variants import repriced

_TEMPLATE = Path(__file__).with_name("backtest.html")
_PLANS = (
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
)


@step("Publish the backtest", after=["prepared"])
def publish_backtest(prepared: Prepared, actuals: Actuals, tried: list[Tried]) -> TrialReport:
    """Measure what came of every policy, publish the figures and draw them."""
    run, measured = prepared.run, measure(prepared.run, actuals, tried)
    publish_trial(run, "backtested", measured.tables("backtest_results", "weeks", "products"))
    shown = list(map(adding_up, measured.solved))
    found = Findings(
        conclude(measured.results, run.settings, _at_other_prices(tried)),
        filled([*usual_layouts("over the weeks carried out", shown), _PLANS], "policy", shown),
        [
            *actuals.notes,
            *_on_components(actuals, measured.solved),
            *measured.failures,
            *_on_the_clock(measured),
        ],
        measured.unsolved,
    )
    title = f"Backtest of {count(actuals.weeks, 'week')} from {actuals.first_week}"
    return report_trial(prepared, _TEMPLATE, title, chart_data(measured, shown), found)


def _at_other_prices(tried: list[Tried]) -> set[str]:
    """Than the first policy that has figures."""
    solved = [one for one in tried if not isinstance(one.outcome, Exception)]
    terms = {t.choice.name: repriced(t.policy.outlook, solved[0].policy.outlook) for t in solved}
    return {name for name in terms if any(term.is_money for term in terms[name])}


def _on_the_clock(measured: Measured) -> list[str]:
    weeks = measured.details["weeks"]
    stopped = Counter(w["policy"] for w in weeks if w["lot_sizing_status"] == "time_limit")
    return [f"{name}: the time limit stopped {n} of its plans." for name, n in stopped.items()]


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
