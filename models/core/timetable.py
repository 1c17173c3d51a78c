"""When each job of a line starts and ends."""

from dataclasses import dataclass

from models.core.arrays import Ints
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
