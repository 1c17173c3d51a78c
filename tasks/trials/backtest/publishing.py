"""Publishing a backtest: three tables, a page of charts and a Prefect artifact."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.runs.run import Run
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.measuring import measure
from tasks.trials.backtest.replanning import Tried
from tasks.trials.findings import SHARE, TENTHS, WHOLE, TrialReport, by_week, report_trial, table_of
from tasks.trials.kpis import Measured
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("backtest.html")
_TABLES = {
    ("Service and stock", "What came of the weeks that were carried out."): [
        ("Jars lost", "lost_sales", WHOLE),
        ("Demand met", "fill_rate", SHARE),
        ("Most products out", "max_out_of_stock_skus", WHOLE),
        ("Inventory value", "average_inventory_value", WHOLE),
        ("At the end", "closing_inventory_value", WHOLE),
        ("Holding cost", "holding_cost", WHOLE),
    ],
    ("Work", "A deviation is the difference in jars filled between neighbouring open weeks."): [
        ("Fills", "fills", WHOLE),
        ("Set-up cost", "setup_cost", WHOLE),
        ("Jars filled", "jars_filled", WHOLE),
        ("Hours", "hours_used", WHOLE),
        ("Deep cleans", "deep_cleans", WHOLE),
        ("Mean deviation", "mean_weekly_deviation", WHOLE),
        ("Largest", "max_weekly_deviation", WHOLE),
    ],
    ("Plans", "Stability is the share of near fills that kept their week from plan to plan."): [
        ("Stability", "near_plan_stability", "z.0%"),
        ("Fills moved", "fills_moved", WHOLE),
        ("Dropped", "fills_dropped", WHOLE),
        ("Added", "fills_added", WHOLE),
        ("Mean gap", "mean_gap", SHARE),
        ("Seconds", "seconds", TENTHS),
    ],
}


@step("Publish the backtest", after=["prepared"])
def publish_backtest(prepared: Prepared, actuals: Actuals, tried: list[Tried]) -> TrialReport:
    """Measure what came of every policy, publish the figures and draw them."""
    run, measured = prepared.run, measure(prepared.run, actuals, tried)
    publish_trial(run, "backtested", measured.tables("backtest", "results", "weeks", "products"))
    title = f"Backtest of {actuals.weeks} weeks from {run.first_week}"
    solved, data = measured.solved, by_week("policy", measured.weeks)
    tables = [table_of(*about, "policy", own, solved) for about, own in _TABLES.items() if solved]
    notes = [_origin(run, actuals), *actuals.notes, *_on_policies(measured)]
    return report_trial(
        prepared, _TEMPLATE, title, data, tables, notes, measured.unsolved("policy")
    )


def _origin(run: Run, actuals: Actuals) -> str:
    origin = "Demand is that of the actuals table."
    if actuals.source == "invented":
        origin = (
            f"There is no actuals table, so demand is invented: the forecast with an error of "
            f"{run.settings.backtest_error:.0%}, from seed {run.settings.seed}."
        )
    error = actuals.forecast_error
    return origin if error is None else f"{origin} The forecast misses {error:.0%} of it."


def _on_policies(measured: Measured) -> Iterator[str]:
    stopped = Counter(w["policy"] for w in measured.weeks if w["lot_sizing_status"] == "time_limit")
    for row in measured.results:
        if row["status"] != "solved":
            yield f"{row['policy']}: {row['status']}. {row['reason']}"
        elif count := stopped[row["policy"]]:
            yield f"{row['policy']}: the time limit stopped {count} of its plans."
