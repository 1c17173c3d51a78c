"""The one evaluator: replays a plan, prices it and lists every rule that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.cost import Cost, cost_of
from models.core.plan import Plan
from models.core.problem import HOURS_TOLERANCE, Problem
from models.core.stock import Stock, lacking_for_kits, replay
from models.core.timetable import Job, time_line


class InvalidPlanError(Exception):
    """A method returned a plan that breaks a rule: a fault in the method, not in the input."""


@dataclass(frozen=True, eq=False)
class Evaluation:
    problem: Problem  # with what the plan's kits take
    stock: Stock
    cost: Cost
    jobs: tuple[Job, ...]
    hours_used: Floats  # by site and week
    faults: tuple[str, ...]

    @property
    def deep_cleans(self) -> int:
        return sum(job.is_deep_clean for job in self.jobs)

    def require_valid(self) -> "Evaluation":
        if self.faults:
            shown = "; ".join(self.faults[:10])
            raise InvalidPlanError(f"The plan breaks {len(self.faults)} rule(s): {shown}")
        return self


def evaluate(problem: Problem, plan: Plan) -> Evaluation:
    fills, problem = plan.fills, problem.taking(plan.fills)
    stock = replay(problem, fills)
    jobs = tuple(
        job
        for week, lines in enumerate(plan.lines)
        for site, line in enumerate(lines)
        for job in time_line(problem, week, site, line, fills[:, week])
    )
    hours = np.zeros_like(problem.hours)
    for job in jobs:
        hours[job.site, job.week] = job.end_hour
    faults = *_faults_of_fills(problem, fills, stock), *_faults_of_jobs(problem, fills, jobs, hours)
    cost = cost_of(problem, fills, stock, hours, jobs)
    return Evaluation(problem, stock, cost, jobs, hours, faults)


def broken_rules(problem: Problem, fills: Ints, stock: Stock) -> dict[str, Bools]:
    """For each rule of a single fill: the products and weeks that break it."""
    problem, lacks_jars = problem.taking(fills), np.zeros(fills.shape, dtype=np.bool_)
    is_lacking = lacking_for_kits(problem, stock) > 0
    for kit, product, _ in problem.parts:
        lacks_jars[kit] |= is_lacking[product]
    is_beyond = problem.at_release(stock.closing > problem.cover_limit, beyond=False)
    chosen = (fills != 0) & ~problem.is_firm  # Firm orders are exempt from the rules for a lot.
    largest = np.array([np.inf if p.max_lot is None else p.max_lot for p in problem.products])
    is_allowed = (
        (fills >= problem.per_product("smallest_lot")[:, None])
        & (fills <= largest[:, None])
        & (fills % problem.per_product("lot_multiple")[:, None] == 0)
    )
    return {
        "differs from its firm order": problem.is_firm & (fills != problem.firm_quantity),
        "is filled in a frozen week or before its bulk is there": chosen & problem.too_early,
        "has a lot size that is not allowed": chosen & ~is_allowed,
        "is filled beyond its cover limit": chosen & (is_beyond | problem.too_late),
        "is filled without the jars that go into it": chosen & lacks_jars,
    }


def _faults_of_fills(problem: Problem, fills: Ints, stock: Stock) -> Iterator[str]:
    for what, cells in broken_rules(problem, fills, stock).items():
        for product, week in np.argwhere(cells):
            yield _fault(problem, product, week, what)
    for limit in problem.component_limits:
        if limit.left(fills).min() < 0:
            yield f"more of {limit.component.name} is used than there is"


def _faults_of_jobs(
    problem: Problem, fills: Ints, jobs: tuple[Job, ...], hours_used: Floats
) -> Iterator[str]:
    scheduled, overtime = np.zeros_like(fills), hours_used > problem.most_hours + HOURS_TOLERANCE
    for job in jobs:
        at, site = (job.product, job.week), problem.sites[job.site].name
        scheduled[at] += 1
        if not problem.sites_of_orders.get(at, problem.rates[job.product])[job.site]:
            yield _fault(problem, *at, f"may not be filled at {site}")
        if overtime[job.site, job.week] and not problem.is_firm[at]:
            yield _fault(problem, *at, f"is at {site}, which is in overtime")
    for product, week in np.argwhere(scheduled != (fills > 0)):
        yield _fault(problem, product, week, "is not scheduled exactly once for its fill")


def _fault(problem: Problem, product: int, week: int, what: str) -> str:
    return f"{problem.products[product].sku} in week {week + 1} {what}"
