"""What came of each policy, as the published rows."""

import json
from collections import Counter
from itertools import pairwise
from statistics import fmean

from models.previous_plan.changes import CHANGES, count_changes
from models.scheduling.result import SchedulingResult
from models.what_if.replanning import Replan, as_carried_out
from tasks.runs.run import Run
from tasks.store.database import Row
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.replanning import Tried
from tasks.trials.kpis import Measured, without_figures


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
    row["fills_lacking_components"] = lacking if tried.policy.outlook.component_limits else None
