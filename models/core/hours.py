"""A schedule's hours, as arrays by site and week."""

from collections.abc import Iterable

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import HOURS_TOLERANCE, Problem
from models.core.timetable import Job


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
