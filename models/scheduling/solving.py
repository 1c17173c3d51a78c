"""Schedules every week of a plan."""

from models.limits import Clock, Limits, MethodError
from models.plan import Plan
from models.problem import Problem, Product, Site
from models.scheduling.kernel import new_dice
from models.scheduling.packing import pack
from models.scheduling.result import SchedulingOptions, SchedulingResult
from models.scheduling.search import Search
from models.scheduling.week import as_jobs, as_products, week_of


def check_method(problem: Problem, method: str) -> None:
    if method != "auto":
        raise MethodError(f"There is no scheduling method {method!r}; use auto.")


def warm_up() -> None:
    """Compile or load the kernels of the default method."""
    problem = Problem((Product("", (1,)),), (Site("", (1.0,)),), weeks=1)
    pack(problem, 0, problem.demand[:, 0])


def solve(
    problem: Problem,
    plan: Plan,
    limits: Limits,
    method: str = "auto",
    options: SchedulingOptions = SchedulingOptions(),  # noqa: B008
) -> SchedulingResult:
    check_method(problem, method)
    clock = Clock(limits.time_limit)
    lines, objectives, bounds = [], [], []
    for index, start in enumerate(plan.lines):
        jars = plan.fills[:, index]
        week = week_of(problem, index, jars)
        search = Search(week, as_jobs(week, jars, start), new_dice(limits.seed))
        least = (week.fill_hours + week.changeovers.min(axis=1)[week.table, :-1]).min(axis=0)
        bound = max(least.max(initial=0), least.sum() / (week.sites if week.makespan else 1))
        for _ in search.cool(int(options.effort * 5000 * week.jobs)):
            if clock.expired:
                break
        lines.append(as_products(jars, search.lines))
        objectives.append(search.score.objective)
        bounds.append(min(float(bound), search.score.objective))
    scheduled = Plan(plan.fills, tuple(lines))
    return SchedulingResult(method, scheduled, tuple(objectives), tuple(bounds), clock.elapsed)
