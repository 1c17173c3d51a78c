"""What the methods found, as the published rows. The KPIs are the weekly run's own."""

import json
from dataclasses import asdict, dataclass, field
from itertools import zip_longest

import duckdb

from models import integrated
from models.evaluate import Evaluation, InvalidPlanError, evaluate
from models.limits import Progress
from models.planning import Solution
from tasks.comparison.methods import Method
from tasks.comparison.trying import NoPlan
from tasks.failures import cause_of
from tasks.marts import build_marts
from tasks.run import Run
from tasks.solved import write_solved
from tasks.sql_files import read_sql
from tasks.store.database import Row, rows

_JARS_BY_WEEK = "select week, week_start, phase, jars_filled from kpi_weekly order by week"


@dataclass(frozen=True)
class Measured:
    """The rows of method_comparison, and of its tables by week and by moment."""

    methods: list[Row] = field(default_factory=list)
    weeks: list[Row] = field(default_factory=list)
    progress: list[Row] = field(default_factory=list)


def measure(run: Run, outcomes: dict[Method, Solution | NoPlan]) -> Measured:
    measured, plans = Measured(), [one for one in outcomes.values() if isinstance(one, Solution)]
    bounds = [plan.lots.lower_bound for plan in plans if plan.lots.lower_bound is not None]
    for position, (method, outcome) in enumerate(outcomes.items(), start=1):
        row: Row = {
            "position": position,
            "method": method.name,
            "lot_sizing": method.lot_sizing,
            "scheduling": method.scheduling,
        }
        measured.methods.append(row)
        if isinstance(outcome, NoPlan):
            row |= asdict(outcome)
            continue
        try:
            evaluation = evaluate(run.problem, outcome.scheduled.plan).require_valid()
        except InvalidPlanError as error:
            row |= asdict(NoPlan("failed", cause_of(error), outcome.lots.seconds))
            continue
        kpis, weeks = _kpis(run, outcome, evaluation)
        row |= kpis | _costs(run, outcome, evaluation, max(bounds, default=None))
        row |= _effort(outcome, horizon=len(weeks))
        measured.weeks.extend({"method": method.name} | week for week in weeks)
        measured.progress.extend({"method": method.name} | now for now in _progress(outcome))
    return measured


def _kpis(run: Run, planned: Solution, evaluation: Evaluation) -> tuple[Row, list[Row]]:
    write_solved(run.work_db, run.problem, run.settings, evaluation, planned.scheduled)
    build_marts(run.work_db, up_to="kpi_run")
    with duckdb.connect(run.work_db) as db:
        [kpis] = rows(db, read_sql("marts/method_comparison.sql"))
        return kpis, rows(db, _JARS_BY_WEEK)


def _costs(run: Run, planned: Solution, evaluation: Evaluation, best_bound: float | None) -> Row:
    lots, cost = planned.lots, evaluation.cost
    is_integrated = lots.method in integrated.METHODS
    return {
        "status": "solved",
        "lot_sizing_status": lots.status,
        "cost": cost.total,
        "unavoidable_cost": cost.unavoidable,
        "smoothing_cost": float(cost.smoothing.sum()),
        "lower_bound": lots.lower_bound,
        "gap": None if lots.lower_bound is None else cost.gap(lots.lower_bound),
        "gap_to_best_bound": None if best_bound is None else cost.gap(best_bound),
        "cost_with_deep_cleans": cost.total + run.problem.deep_clean_cost * evaluation.deep_cleans,
        "bound_with_deep_cleans": lots.history[-1].bound if is_integrated else None,
    }


def _effort(planned: Solution, horizon: int) -> Row:
    lots, scheduled = planned.lots, planned.scheduled
    relaxations = [bound for bound in scheduled.lp_bounds[:horizon] if bound is not None]
    improvements = {**lots.improvements, **scheduled.improvements}
    return {
        "lot_sizing_seconds": lots.seconds,
        "scheduling_seconds": scheduled.seconds,
        "schedule_lp_bound": sum(relaxations) if len(relaxations) == horizon else None,
        "lot_sizing_columns": lots.columns,
        "scheduling_columns": scheduled.columns,
        "improvements": json.dumps(improvements) if improvements else None,
    }


def _progress(planned: Solution) -> list[Row]:
    def moment(step: str, now: Progress, differences: int | None = None) -> Row:
        figures = {"seconds": now.seconds, "objective": now.objective, "bound": now.bound}
        return {"step": step, **figures, "weekly_differences": differences}

    sizing = zip_longest(planned.lots.history, planned.lots.weekly_differences)
    return [
        *(moment("lot_sizing", now, differences) for now, differences in sizing),
        *(moment("scheduling", now) for now in planned.scheduling_history),
    ]
