"""The default method: cheap searches and bounds first, dearer ones only while a gap remains."""

from collections.abc import Iterator

from models.scheduling import single_site, subsets
from models.scheduling.attempt import Attempt
from models.scheduling.branch_and_price import explore
from models.scheduling.makespan import narrow_makespan

A = dict(s1=1000, g=3000, s2=3000, bp=500, s3=10000, nodes=300)


def auto(attempt: Attempt) -> Iterator[None]:
    week, effort, gap = attempt.week, attempt.options.effort, attempt.limits.target_gap
    if subsets.is_small(week):
        attempt.offer(subsets.best_schedule(week))
        attempt.prove(attempt.score.objective)
        return
    attempt.prove_by_assignment()
    if not attempt.is_within(0):
        attempt.search(A["s1"])
    yield
    allowed = attempt.prove_by_runs()
    if allowed is not None and not attempt.is_within(0) and A["g"]:
        attempt.search_within(allowed, A["g"])
    if not attempt.is_within(0):
        attempt.search(A["s2"])
    if not attempt.is_within(gap):
        if week.sites == 1 and week.jobs <= single_site.MOST_JOBS:
            single_site.cut_loops(attempt, A["nodes"] * effort)
        elif not week.makespan:
            explore(attempt, A["bp"] * effort, gap)
    yield
    if not attempt.is_within(gap):
        attempt.search(A["s3"] * effort)
    yield
    if week.makespan:
        narrow_makespan(attempt, A["bp"] * effort)
    attempt.even_out()


def search_only(attempt: Attempt) -> Iterator[None]:
    """What is left to do for any method once the solver has failed."""
    attempt.search(A["s3"])
    yield
    attempt.even_out()
