"""Scheduling minimises hours, and must not undo what an integrated method chose."""

from dataclasses import replace
from itertools import pairwise

from models.core import Lines, Plan, Problem
from models.core.evaluate import evaluate
from models.scheduling.result import SchedulingResult


def keep_order(
    problem: Problem, integrated: Plan, scheduled: SchedulingResult, micro_periods: int | None
) -> SchedulingResult:
    """Undo scheduling in each week where it added a deep clean or outgrew the micro-periods."""

    def cleans(lines: Lines) -> int:
        return sum(problem.is_deep_clean(*pair) for line in lines for pair in pairwise(line))

    def may_replace(own: Lines, new: Lines) -> bool:
        most_jobs = max(micro_periods or len(problem.products), *map(len, own))
        return cleans(new) <= cleans(own) and max(map(len, new)) <= most_jobs

    lines, objectives = list(scheduled.plan.lines), list(scheduled.objectives)
    hours = evaluate(problem, integrated).hours_used
    measured = hours.max(axis=0) if problem.schedule_objective == "makespan" else hours.sum(axis=0)
    for week, own in enumerate(integrated.lines):
        if not may_replace(own, lines[week]):
            lines[week], objectives[week] = own, float(measured[week])
    return replace(
        scheduled,
        plan=Plan(integrated.fills, tuple(lines)),
        objectives=tuple(objectives),
        bounds=tuple(map(min, scheduled.bounds, objectives)),
    )
