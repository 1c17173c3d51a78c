"""Makes the changes that the reason `not_optimal` would otherwise ask a planner to make."""

import numpy as np

from models.core import Clock, Floats, Ints, Plan, Problem
from models.core.cost import cost_of
from models.core.evaluate import broken_rules, evaluate
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.core.timetable import fits, line_hours
from models.explaining.remedies import NO_FILL, Remedy
from models.explaining.room import placed, without
from models.explaining.shortages import explain_shortages


def mend_shortages(problem: Problem, plan: Plan, clock: Clock) -> Plan:
    """A cheaper valid plan, or the same one if no published shortage has a remedy that pays."""

    def objective(taking: Problem, fills: Ints, hours_used: Floats) -> float:
        cost = cost_of(taking, fills, hours_used=hours_used)
        return cost.total + steadiness_of(problem).charges(cost.usage.by_product).sum()

    published, before = problem.weeks - problem.tail_weeks, None
    while plan is not before and not clock.expired:
        before, evaluation, changed = plan, evaluate(problem, plan), set()
        # Kept from one trial to the next, since only a kit's remedy changes what is taken.
        taking, hours_used = evaluation.problem, evaluation.hours_used
        least = objective(taking, plan.fills, hours_used)
        for found in explain_shortages(taking, plan, evaluation, published):
            if found.reason != "not_optimal" or found.product in changed or clock.expired:
                continue
            # Each remedy was judged alone: an earlier one may have taken its room or its saving.
            assert found.remedy is not None
            other = _with_remedy(problem, plan, found.product, found.remedy)
            if other is None:
                continue
            tried = taking.taking(other.fills)
            is_linked = problem.is_kit[found.product] or problem.levels[found.product]
            if is_linked and _breaks_a_rule(tried, other.fills):
                continue
            hours = _hours_used(problem, other, hours_used, found.remedy.weeks)
            if (cost := objective(tried, other.fills, hours)) < least:
                plan, taking, least, hours_used = other, tried, cost, hours
                changed.add(found.product)
    return plan


def _breaks_a_rule(problem: Problem, fills: Ints) -> bool:
    return any(map(np.any, broken_rules(problem, fills, replay(problem, fills)).values()))


def _with_remedy(problem: Problem, plan: Plan, product: int, remedy: Remedy) -> Plan | None:
    """None if a line would then be too long, or a component would run out."""
    fills, lines, week = plan.fills.copy(), list(plan.lines), remedy.week
    fills[product] = remedy.applied_to(fills[product])
    lines[week] = placed(problem, lines[week], product, week, remedy.site, fills[:, week])
    if remedy.next_week != NO_FILL and not remedy.next_jars:
        lines[remedy.next_week] = without(lines[remedy.next_week], product)
    limits = (limit for limit in problem.component_limits if product in limit.component.per_jar)
    if any(limit.left(fills).min() < 0 for limit in limits):
        return None
    if not all(fits(problem, week, fills[:, week], lines[week]) for week in remedy.weeks):
        return None
    return Plan(fills, tuple(lines))


def _hours_used(problem: Problem, plan: Plan, before: Floats, changed_weeks: list[int]) -> Floats:
    hours = before.copy()
    for week in changed_weeks:
        for site, line in enumerate(plan.lines[week]):
            hours[site, week] = line_hours(problem, week, site, line, plan.fills[:, week])
    return hours
