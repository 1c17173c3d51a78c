"""The one evaluator: replays a plan, prices it and lists every rule that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.cost import Cost, cost_of
from models.core.plan import Plan
from models.core.problem import HOURS_TOLERANCE, Problem
from models.core.stock import Stock, replay
from models.core.timetable import Job, time_line


class InvalidPlanError(Exception):
    """A method returned a plan that breaks a rule: a fault in the method, not in the input."""


@dataclass(frozen=True, eq=False)
class Evaluation:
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
    fills = plan.fills
    stock = replay(problem, fills)
    jobs = tuple(
        job
        for week, lines in enumerate(plan.lines)
        for site, line in enumerate(lines)
        for job in time_line(problem, week, site, line, fills[:, week])
    )
    hours_used = np.zeros_like(problem.hours)
    for job in jobs:
        hours_used[job.site, job.week] = job.end_hour
    faults = (
        *_firm_orders_are_kept(problem, fills),
        *_no_fill_is_too_early(problem, fills),
        *_lot_sizes_are_allowed(problem, fills),
        *_cover_is_within_shelf_life(problem, fills, stock),
        *_components_suffice(problem, fills),
        *_every_fill_is_one_job(problem, fills, jobs),
        *_jobs_are_on_allowed_sites(problem, jobs),
        *_only_firm_orders_cause_overtime(problem, jobs, hours_used),
    )
    cost = cost_of(problem, fills, stock, hours_used, jobs)
    return Evaluation(stock, cost, jobs, hours_used, faults)


def _fault(problem: Problem, product: int, week: int, what: str) -> str:
    return f"{problem.products[product].sku} in week {week + 1} {what}"


def _faults(problem: Problem, broken: Bools, what: str) -> Iterator[str]:
    return (_fault(problem, product, week, what) for product, week in np.argwhere(broken))


def _chosen(problem: Problem, fills: Ints) -> Bools:
    """The fills that a method chose; firm orders are exempt from the rules for a lot."""
    return (fills != 0) & ~problem.is_firm


def _firm_orders_are_kept(problem: Problem, fills: Ints) -> Iterator[str]:
    changed = problem.is_firm & (fills != problem.firm_quantity)
    return _faults(problem, changed, "differs from its firm order")


def _no_fill_is_too_early(problem: Problem, fills: Ints) -> Iterator[str]:
    early = _chosen(problem, fills) & problem.too_early
    return _faults(problem, early, "is filled in a frozen week or before its bulk is there")


def _lot_sizes_are_allowed(problem: Problem, fills: Ints) -> Iterator[str]:
    largest = np.array([np.inf if p.max_lot is None else p.max_lot for p in problem.products])
    allowed = (
        (fills >= problem.per_product("smallest_lot")[:, None])
        & (fills <= largest[:, None])
        & (fills % problem.per_product("lot_multiple")[:, None] == 0)
    )
    return _faults(
        problem, _chosen(problem, fills) & ~allowed, "has a lot size that is not allowed"
    )


def _cover_is_within_shelf_life(problem: Problem, fills: Ints, stock: Stock) -> Iterator[str]:
    beyond = _chosen(problem, fills) & (stock.closing > problem.cover_limit)
    return _faults(problem, beyond, "is filled beyond its cover limit")


def _components_suffice(problem: Problem, fills: Ints) -> Iterator[str]:
    for limit in problem.component_limits:
        if limit.left(fills)[0] < 0:
            yield f"more of {limit.component.name} is used than there is"


def _every_fill_is_one_job(problem: Problem, fills: Ints, jobs: tuple[Job, ...]) -> Iterator[str]:
    scheduled = np.zeros_like(fills)
    for job in jobs:
        scheduled[job.product, job.week] += 1
    return _faults(problem, scheduled != (fills > 0), "is not scheduled exactly once for its fill")


def _jobs_are_on_allowed_sites(problem: Problem, jobs: tuple[Job, ...]) -> Iterator[str]:
    for job in jobs:
        of_order = problem.sites_of_orders.get((job.product, job.week))
        if not (problem.rates[job.product] if of_order is None else of_order)[job.site]:
            site = problem.sites[job.site].name
            yield _fault(problem, job.product, job.week, f"may not be filled at {site}")


def _only_firm_orders_cause_overtime(
    problem: Problem, jobs: tuple[Job, ...], hours_used: Floats
) -> Iterator[str]:
    overtime = hours_used > problem.most_hours + HOURS_TOLERANCE
    for job in jobs:
        if overtime[job.site, job.week] and not problem.is_firm[job.product, job.week]:
            site = problem.sites[job.site].name
            yield _fault(problem, job.product, job.week, f"is at {site}, which is in overtime")
