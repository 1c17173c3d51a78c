"""When each job starts and ends, and the hours that this comes to, by site and week."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.plan import Line, Lines
from models.core.problem import HOURS_TOLERANCE, Problem


@dataclass(frozen=True)
class Job:
    week: int
    site: int
    position: int  # from 1
    product: int
    quantity: int
    changeover_hours: float
    is_deep_clean: bool
    start_hour: float  # after the changeover
    end_hour: float  # inf on a site that may not fill the product


def time_line(problem: Problem, week: int, site: int, line: Line, jars: Ints) -> list[Job]:
    """Run one site's line for a week. `jars` is that week's fills, by product."""
    jobs: list[Job] = []
    hour, previous = 0.0, None
    for position, product in enumerate(map(int, line), start=1):
        changeover = problem.changeover_hours(site, previous, product)
        quantity, rate = int(jars[product]), float(problem.rates[product, site])
        start = hour + changeover
        hour = start + (quantity / rate if rate > 0 else float("inf"))
        is_deep_clean = problem.is_deep_clean(previous, product)
        jobs.append(
            Job(week, site, position, product, quantity, changeover, is_deep_clean, start, hour)
        )
        previous = product
    return jobs


def line_hours(problem: Problem, week: int, site: int, line: Line, jars: Ints) -> float:
    return time_line(problem, week, site, line, jars)[-1].end_hour if line else 0.0


def extra_hours_cost(problem: Problem, week: int, site: int, line: Line, jars: Ints) -> float:
    """What one line adds to the plan's cost."""
    if not (on_offer := problem.extra_hours[site, week]):
        return 0.0
    beyond = line_hours(problem, week, site, line, jars) - problem.hours[site, week]
    return float(problem.extra_hour_cost[site] * min(beyond, on_offer) * (beyond > HOURS_TOLERANCE))


def fits(problem: Problem, week: int, jars: Ints, lines: Lines) -> bool:
    """Whether only firm orders cause overtime."""
    return all(
        problem.is_firm[list(line), week].all()
        or line_hours(problem, week, site, line, jars)
        <= problem.most_hours[site, week] + HOURS_TOLERANCE
        for site, line in enumerate(lines)
    )


def filling_hours(problem: Problem, jobs: Iterable[Job]) -> Floats:
    """Without the changeovers."""
    hours = np.zeros_like(problem.hours)
    for job in jobs:
        hours[job.site, job.week] += job.end_hour - job.start_hour
    return hours


def extra_hours_used(problem: Problem, hours_used: Floats) -> Floats:
    """A site in overtime has used all of its own."""
    return np.minimum(_above_zero(hours_used - problem.hours), problem.extra_hours)


def overtime_hours(problem: Problem, hours_used: Floats) -> Floats:
    return _above_zero(hours_used - problem.most_hours)


def hours_below_minimum(problem: Problem, jobs: Iterable[Job]) -> Floats:
    return _above_zero(problem.min_hours - filling_hours(problem, jobs))


def most_filling(problem: Problem, fills: Ints) -> Floats:
    """A site's hours of filling if it were given every fill that it may take."""
    rates = problem.rates
    per_jar = np.divide(1, rates, out=np.zeros_like(rates), where=rates > 0)
    hours = per_jar.T @ np.where(problem.is_firm, 0, fills)
    for (product, week), allowed in problem.sites_of_orders.items():
        hours[:, week] += allowed * per_jar[product] * fills[product, week]
    return hours


def _above_zero(hours: Floats) -> Floats:
    return np.where(hours > HOURS_TOLERANCE, hours, 0.0)
