"""Makes the changes that the reason `not_optimal` would otherwise ask a planner to make."""

import numpy as np

from models.core import HOURS_TOLERANCE, Clock, Floats, Ints, Line, Lines, Plan, Problem
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.timetable import time_line
from models.explaining.remedies import NO_FILL, Remedy
from models.explaining.shortages import explain_shortages


def mend_shortages(problem: Problem, plan: Plan, surcharge: Floats | None, clock: Clock) -> Plan:
    """A cheaper valid plan, or the same one if no published shortage has a remedy that pays."""

    def objective(fills: Ints) -> float:
        charged = 0.0 if surcharge is None else float(surcharge[fills > 0].sum())
        return cost_of(problem, fills).total + charged

    published, before = problem.weeks - problem.tail_weeks, None
    while plan is not before and not clock.expired:
        before, least, changed = plan, objective(plan.fills), set()
        for found in explain_shortages(
            problem, plan, evaluate(problem, plan), surcharge, published
        ):
            if found.reason != "not_optimal" or found.product in changed or clock.expired:
                continue
            # Each remedy was judged alone: an earlier one may have taken its hours or its saving.
            assert found.remedy is not None
            other = _with_remedy(problem, plan, found.product, found.remedy)
            if other is not None and (cost := objective(other.fills)) < least:
                plan, least = other, cost
                changed.add(found.product)
    return plan


def _with_remedy(problem: Problem, plan: Plan, product: int, remedy: Remedy) -> Plan | None:
    """None if a line would then be too long."""
    fills, lines = plan.fills.copy(), list(plan.lines)
    changes = [(remedy.week, remedy.jars), (remedy.next_week, remedy.next_jars)]
    for week, jars in changes[: 1 + (remedy.next_week != NO_FILL)]:
        fills[product, week] = jars
        if week == remedy.week:
            lines[week] = _placed(problem, lines[week], product, week, remedy.site, fills[:, week])
        elif not jars:
            lines[week] = _without(lines[week], product)
        for site, line in enumerate(lines[week]):
            hours = _hours(problem, week, site, line, fills[:, week])
            is_chosen = ~problem.is_firm[list(line), week]
            if is_chosen.any() and hours > problem.hours[site, week] + HOURS_TOLERANCE:
                return None
    return Plan(fills, tuple(lines))


def _placed(
    problem: Problem, lines: Lines, product: int, week: int, site: int, jars: Ints
) -> Lines:
    lines = _without(lines, product)
    line = lines[site]
    options = [(*line[:at], product, *line[at:]) for at in range(len(line) + 1)]
    best = np.argmin([_hours(problem, week, site, option, jars) for option in options])
    return (*lines[:site], options[best], *lines[site + 1 :])


def _without(lines: Lines, product: int) -> Lines:
    return tuple(tuple(job for job in line if job != product) for line in lines)


def _hours(problem: Problem, week: int, site: int, line: Line, jars: Ints) -> float:
    return time_line(problem, week, site, line, jars)[-1].end_hour if line else 0.0
