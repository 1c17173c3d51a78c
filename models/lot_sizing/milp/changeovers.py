"""The order of a line's jobs, modelled in two ways that allow the same lines.

Each takes `jobs`, which maps a product to 1 or to the binary that puts it on the line, and
gives the line's changeover hours and deep cleans as linear expressions.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyomo.core as pyo
from scipy.optimize import linear_sum_assignment

from models.core import Line, Problem
from models.lot_sizing.parts.data import families_of

Jobs = Mapping[int, Any]


def over_micro_periods(
    model: Any, problem: Problem, jobs: Jobs, site: int, week: int, periods: int
) -> tuple[Any, Any]:
    """One job at most in each micro-period (3.5, 3.8, 3.9), for any table of changeovers.

    A job must follow one in the period before. So idle periods come last, and none of them can
    erase a deep clean. Changeovers are a flow between families, which is tighter than (3.8).
    """
    members = _by_family(problem, jobs)
    for product, is_here in jobs.items():
        slots = (model.in_period[product, site, week, period] for period in range(periods))
        model.rules.add(sum(slots) == is_here)

    def runs(family: int | None, period: int) -> Any:
        if family is None:  # the clean site
            return 1
        return sum(model.in_period[product, site, week, period] for product in members[family])

    hours, cleans = [], []
    for period in range(periods):
        before: Sequence[int | None] = list(members) if period else [None]
        change = {(previous, family): model.flow.add() for previous in before for family in members}
        for family in members:
            model.rules.add(sum(change[other, family] for other in before) == runs(family, period))
        for previous in before:
            leaving = sum(change[previous, family] for family in members)
            model.rules.add(leaving <= runs(previous, period - 1))
        for (previous, family), happens in change.items():
            pair = None if previous is None else members[previous][0], members[family][0]
            hours.append(problem.changeover_hours(site, *pair) * happens)
            if problem.is_deep_clean(*pair):
                cleans.append(happens)
    return pyo.quicksum(hours), pyo.quicksum(cleans)


def over_runs(model: Any, problem: Problem, jobs: Jobs, clean_sites: int = 1) -> tuple[Any, Any]:
    """The same with the micro-periods left out, where only allergens decide a changeover.

    A line is a few runs of jobs with no deep clean inside, and each run but the first begins with
    one. Runs are a flow that climbs through the allergen sets and visits each that has a job.
    This flow is whole wherever the jobs are, so the order needs no binary variable at all.
    """
    setups = pyo.quicksum(problem.products[p].setup_hours * is_here for p, is_here in jobs.items())
    sets = np.unique(problem.allergen_set_of[list(jobs)]).tolist()
    conflicts = problem.conflicts[np.ix_(sets, sets)]
    if not np.any(conflicts & conflicts.T):
        return setups, 0

    arriving, leaving = {group: [model.flow.add()] for group in sets}, defaultdict(list)
    model.rules.add(sum(first for (first,) in arriving.values()) <= clean_sites)
    hours, cleans = [setups], []
    for products in _by_family(problem, jobs).values():
        begins = model.flow.add()
        model.rules.add(begins <= sum(jobs[product] for product in products))
        arriving[problem.allergen_set_of[products[0]]].append(begins)
        hours.append(_extra_hours(problem, products[0]) * begins)
        cleans.append(begins)
    climbs = ~conflicts & ~np.eye(len(sets), dtype=np.bool_)
    for lower, upper in np.argwhere(climbs & ~(climbs @ climbs)):  # a longer climb is several
        step = model.flow.add()
        leaving[sets[lower]].append(step)
        arriving[sets[upper]].append(step)
    for group, steps in leaving.items():
        model.rules.add(sum(steps) <= sum(arriving[group]))
    for product, is_here in jobs.items():
        model.rules.add(sum(arriving[problem.allergen_set_of[product]]) >= is_here)
    return pyo.quicksum(hours), pyo.quicksum(cleans)


def order_of_runs(problem: Problem, products: Sequence[int]) -> Line:
    """The order that `over_runs` counts on: it has both the fewest deep cleans and fewest hours.

    Each job is matched to the job before it, to the clean site, or else to a deep clean.
    """
    sets = problem.allergen_set_of
    jobs = sorted(products, key=lambda product: (sets[product], _extra_hours(problem, product)))
    count = len(jobs)
    costs = np.zeros((count, 2 * count + 1))
    may_follow = np.tril(~problem.conflicts[np.ix_(sets[jobs], sets[jobs])].T, -1)
    costs[:, :count][~may_follow] = np.inf
    costs[:, count + 1 :] = np.array([1 + _extra_hours(problem, job) for job in jobs])[:, None]
    following = {before: job for job, before in zip(*linear_sum_assignment(costs), strict=True)}
    line = []
    for at in range(count, 2 * count + 1):
        while at in following:
            at = following[at]
            line.append(jobs[at])
    return tuple(line)


def _extra_hours(problem: Problem, product: int) -> float:
    return max(0.0, problem.deep_clean_hours - problem.products[product].setup_hours)


def _by_family(problem: Problem, jobs: Jobs) -> dict[int, list[int]]:
    family_of, members = families_of(problem), defaultdict(list)
    for product in jobs:
        members[int(family_of[product])].append(product)
    return members
