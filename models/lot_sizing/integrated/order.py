"""Scheduling minimises hours, and must not undo what an integrated method chose."""

from dataclasses import replace

import numpy as np

from models.core import HOURS_TOLERANCE, Plan, Problem
from models.core.evaluate import evaluate
from models.core.rules import DEEP_CLEANS
from models.core.steadiness import steadiness_of
from models.core.timetable import hours_below_minimum
from models.scheduling.result import SchedulingResult


def keep_order(
    problem: Problem, integrated: Plan, scheduled: SchedulingResult, micro_periods: int | None
) -> SchedulingResult:
    """Undo scheduling in each week where it outgrew the micro-periods, or added a deep clean.

    A clean may stay if it saves more in extra hours, or brings the sites nearer to their minimums.
    """
    own, new = evaluate(problem, integrated), evaluate(problem, scheduled.plan)
    more_cleans = np.subtract(*(DEEP_CLEANS.amount(problem, e.cost.usage) for e in (new, own)))
    saved = own.cost.terms["extra_hour_cost"] - new.cost.terms["extra_hour_cost"]
    below, was_below = (hours_below_minimum(problem, one.jobs).sum(axis=0) for one in (new, own))
    is_steadier = below < was_below - HOURS_TOLERANCE
    may_stay = (more_cleans <= 0) | (saved > problem.deep_clean_cost * more_cleans) | is_steadier

    lines, objectives = list(scheduled.plan.lines), list(scheduled.objectives)
    hours, bounds = own.hours_used, list(scheduled.bounds)
    measured = hours.max(axis=0) if problem.schedule_objective == "makespan" else hours.sum(axis=0)
    for week, chosen in enumerate(integrated.lines):
        most_jobs = max(micro_periods or len(problem.products), *map(len, chosen))
        is_agreed = week < problem.frozen_weeks and any(steadiness_of(problem).plan.lines[week])
        if not is_agreed and (not may_stay[week] or max(map(len, lines[week])) > most_jobs):
            lines[week], objectives[week] = chosen, float(measured[week])
            if saved[week] > HOURS_TOLERANCE or is_steadier[week]:
                bounds[week] = 0.0  # it was proven only for schedules as cheap and as steady
    return replace(
        scheduled,
        plan=Plan(integrated.fills, tuple(lines)),
        objectives=tuple(objectives),
        bounds=tuple(map(min, bounds, objectives)),
    )
