"""Measuring and publishing a backtest: three tables, a page of charts and a Prefect artifact."""

import json
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from statistics import fmean

from models.core import Problem
from models.previous_plan.changes import CHANGES, count_changes
from models.scheduling.result import SchedulingResult
from models.what_if.replanning import Replan, as_carried_out
from tasks.preparing import Prepared
from tasks.report.words import count
from tasks.runs.orchestration import step
from tasks.runs.run import Run
from tasks.store.database import Row
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.concluding import conclude
from tasks.trials.backtest.policies import policies_explained
from tasks.trials.backtest.replanning import Tried
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.kpis import Measured, without_figures
from tasks.trials.tables import SHARE, TENTHS, WHOLE, adding_up, filled, usual_layouts
from tasks.trials.trial import publish_trial
from tasks.trials.variants import repriced
from tasks.trials.wording import on_missing_bounds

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
        conclude(measured.results, run.settings, _at_other_prices(tried))
        + on_missing_bounds(prepared.problem, [row["mean_gap"] for row in shown]),
        filled([*usual_layouts("over the weeks carried out", shown), _PLANS], "policy", shown),
        [
            *actuals.notes,
            *_on_components(actuals, [one.policy.outlook for one in tried], measured.solved),
            *measured.failures,
            *_on_the_clock(measured),
        ],
        measured.unsolved,
        methods=policies_explained([one.choice for one in tried]),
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


def _on_components(actuals: Actuals, outlooks: list[Problem], solved: list[Row]) -> Iterator[str]:
    are_limited = solved and any(outlook.component_limits for outlook in outlooks)
    any_lacked = any(row["fills_lacking_components"] for row in solved)
    if any_lacked and any(outlook.parts for outlook in outlooks):
        yield (
            "A frozen or firm fill of a kit is short if customers have bought the jars that were "
            "to go into it. It was filled only as far as they were there."
        )
    if are_limited and actuals.source == "history":
        yield (
            "The components of the time are not known. What the first plan needs is taken to have "
            "been ordered in time, with none to spare. From then on, their lead times hold."
        )
    if are_limited and any_lacked:
        yield (
            "A fill is short of a component if it was a firm order beyond the supply, or if fewer "
            "returns came in than expected. It was made all the same, as if a delivery was hurried."
        )


def measure(run: Run, actuals: Actuals, all_tried: list[Tried]) -> Measured:
    measured = Measured("policy")
    for position, tried in enumerate(all_tried, start=1):
        row: Row = {
            "policy": tried.choice.name,
            "position": position,
            "lot_sizing": tried.choice.settings.lot_sizing,
            "varied": json.dumps(tried.choice.varied, default=str),
            "weeks": actuals.weeks,
            "actuals": actuals.source,
            "forecast_error": actuals.forecast_error,
        }
        measured.results.append(row)
        if isinstance(tried.outcome, Exception):
            row |= without_figures(tried.outcome)
            continue
        _add_realised(measured, run, actuals, tried, tried.outcome)
        _add_plans(measured, run, tried, tried.outcome)
    return measured


def _add_realised(
    measured: Measured, run: Run, actuals: Actuals, tried: Tried, replans: list[Replan]
) -> None:
    problem, plan, evaluation = as_carried_out(tried.policy, actuals.demand, replans)
    hours = tuple(evaluation.hours_used.sum(axis=0).tolist())
    no_bounds = (0.0,) * problem.weeks
    scheduled = SchedulingResult(plan, hours, no_bounds, 0.0, no_bounds, 0, {})
    weeks = {"first_week": actuals.first_week, "horizon_weeks": problem.weeks}
    settings = tried.choice.settings.model_copy(update=weeks)
    measured.add_plan(run.work_db, problem, settings, evaluation, scheduled)


def _add_plans(measured: Measured, run: Run, tried: Tried, replans: list[Replan]) -> None:
    """How well each plan was solved, and how it differs from the one before it."""
    settings, weeks = tried.choice.settings, measured.details["weeks"][-len(replans) :]
    for week, replan in zip(weeks, replans, strict=True):
        week |= {"gap": replan.gap, "lot_sizing_status": replan.status, "seconds": replan.seconds}
        week |= {f"fills_{kind}": None for kind in CHANGES}  # the first plan has none before it
    # Every policy is judged on as many near weeks, whatever its own stability_weeks.
    near = range(settings.frozen_weeks, settings.frozen_weeks + run.settings.stability_weeks)
    shown = [replan.plan.fills[:, : settings.horizon_weeks] for replan in replans]
    changes = [count_changes(previous, fills, near) for previous, fills in pairwise(shown)]
    row, total = measured.results[-1], sum(changes, Counter[str]())
    for target, counts in zip([row, *weeks[1:]], [total, *changes], strict=True):
        target |= {f"fills_{kind}": counts[kind] for kind in CHANGES}
    gaps = [replan.gap for replan in replans if replan.gap is not None]
    lacking = sum(replan.fills_lacking_components for replan in replans)
    row["near_plan_stability"] = total["kept"] / total.total() if total else None
    row["mean_gap"] = fmean(gaps) if gaps else None
    row["seconds"] = sum(replan.seconds for replan in replans)
    outlook = tried.policy.outlook
    row["fills_lacking_components"] = lacking if outlook.component_limits or outlook.parts else None
