"""What came of each policy, as the published rows."""

import json
from itertools import pairwise, zip_longest
from statistics import fmean

from models.previous_plan.changes import FillChanges, fill_changes
from models.scheduling.result import SchedulingResult
from models.what_if.replanning import Replan, as_carried_out
from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.store.database import Row
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.replanning import Tried
from tasks.trials.kpis import Measured, without_figures

_CHANGES = tuple(f"fills_{kind}" for kind in FillChanges._fields)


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
        plans = _plans(run, tried.choice.settings, tried.outcome)
        row |= _of_all(plans)
        lacking = sum(replan.fills_lacking_components for replan in tried.outcome)
        row["fills_lacking_components"] = lacking if tried.policy.outlook.component_limits else None
        for week, plan in zip(measured.details["weeks"][-len(plans) :], plans, strict=True):
            week |= plan
    return measured


def _add_realised(
    measured: Measured, run: Run, actuals: Actuals, tried: Tried, replans: list[Replan]
) -> None:
    problem, plan, evaluation = as_carried_out(tried.policy.outlook, actuals.demand, replans)
    hours = tuple(evaluation.hours_used.sum(axis=0).tolist())
    no_bounds = (0.0,) * problem.weeks
    scheduled = SchedulingResult(plan, hours, no_bounds, 0.0, no_bounds, 0, {})
    weeks = {"first_week": actuals.first_week, "horizon_weeks": problem.weeks}
    settings = tried.choice.settings.model_copy(update=weeks)
    measured.add_plan(run.work_db, problem, settings, evaluation, scheduled)


def _plans(run: Run, settings: Settings, replans: list[Replan]) -> list[Row]:
    # Every policy is judged on as many near weeks, whatever it steadies.
    near = range(settings.frozen_weeks, settings.frozen_weeks + run.settings.stability_weeks)
    shown = [replan.plan.fills[:, : settings.horizon_weeks] for replan in replans]
    changes = [fill_changes(previous, fills, near) for previous, fills in pairwise(shown)]
    return [
        {"gap": replan.gap, "lot_sizing_status": replan.status, "seconds": replan.seconds}
        | dict(zip_longest(_CHANGES, changed))
        for replan, changed in zip(replans, [(), *changes], strict=True)
    ]


def _of_all(plans: list[Row]) -> Row:
    counts = {name: sum(plan[name] or 0 for plan in plans) for name in _CHANGES}
    compared = sum(counts.values())
    gaps = [plan["gap"] for plan in plans if plan["gap"] is not None]
    return {
        **counts,
        "near_plan_stability": counts["fills_kept"] / compared if compared else None,
        "mean_gap": fmean(gaps) if gaps else None,
        "seconds": sum(plan["seconds"] for plan in plans),
    }
