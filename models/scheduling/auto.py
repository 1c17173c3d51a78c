"""The default method: cheap searches and bounds first, dearer ones only while a gap remains."""

import math
from collections.abc import Iterator

from models.scheduling import single_site, subsets
from models.scheduling.attempt import Attempt
from models.scheduling.branch_and_price import explore
from models.scheduling.makespan import narrow_makespan

_FIRST_MOVES_PER_JOB, _GUIDED_MOVES_PER_JOB, _LAST_MOVES_PER_JOB = 1000, 3000, 10_000
_PRICINGS, _SINGLE_SITE_NODES = 600, 300
_WHOLE_JOBS = 16
# Branch and price takes ten times as long as the rest, and seldom narrows a gap that is small.
_TARGET_GAPS_WORTH_BRANCHING = 2.5


def auto(attempt: Attempt) -> Iterator[None]:
    week, effort, gap = attempt.week, attempt.options.effort, attempt.budget.target_gap
    if subsets.is_small(week):
        attempt.offer(subsets.best_schedule(week))
        attempt.prove(attempt.score.objective)
        return
    attempt.prove_by_assignment()
    attempt.search(_FIRST_MOVES_PER_JOB)
    yield
    if week.makespan:
        narrow_makespan(attempt, _decide_by_runs)
    else:
        _follow_runs(attempt)
    if week.sites == 1 and week.jobs <= single_site.MOST_JOBS and not attempt.is_within(0):
        single_site.cut_loops(attempt, _SINGLE_SITE_NODES * effort)
    yield
    if not attempt.is_within(gap):
        attempt.search(_LAST_MOVES_PER_JOB * effort)
    if not attempt.is_within(gap) and attempt.structure.kind.any() and not week.makespan:
        _follow_runs(attempt, _WHOLE_JOBS, effort)
    yield
    if not attempt.is_within(gap * max(1.0, _TARGET_GAPS_WORTH_BRANCHING / effort)):
        if week.makespan:
            narrow_makespan(attempt, _decide_by_branching)
        else:
            explore(attempt, _PRICINGS * effort, gap)
    yield
    attempt.even_out()


def search_only(attempt: Attempt) -> Iterator[None]:
    """What is left to do for any method once the solver has failed."""
    attempt.search(_LAST_MOVES_PER_JOB)
    yield
    attempt.even_out()


def _follow_runs(attempt: Attempt, whole_jobs: int = 0, effort: float = 1.0) -> None:
    """The runs that give the bound also tell the search which jobs belong on which site."""
    allowed = attempt.prove_by_runs(whole_jobs, effort)
    if allowed is not None and not attempt.is_within(0):
        attempt.search_within(allowed, _GUIDED_MOVES_PER_JOB)


def _decide_by_runs(trial: Attempt, effort: float) -> None:
    trial.prove_by_assignment(priced=False)
    _follow_runs(trial, effort=min(1.0, effort))


def _decide_by_branching(trial: Attempt, effort: float) -> None:
    explore(trial, _PRICINGS * effort, gap=math.inf)
