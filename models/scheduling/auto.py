"""The default method: cheap searches and bounds first, dearer ones only while a gap remains."""

import math
from collections.abc import Iterator

from models.scheduling import single_site, subsets
from models.scheduling.attempt import Attempt
from models.scheduling.branch_and_price import explore
from models.scheduling.makespan import narrow_makespan
from models.scheduling.runs import Runs

# Moves of annealing, for each job.
_FIRST_MOVES, _SHORT_MOVES, _POLISH_MOVES, _LONG_MOVES = 600, 800, 1100, 10_000
_FIRST_MAKESPAN_MOVES, _GUIDED_MAKESPAN_MOVES = 1000, 3000
_FURTHER_TRIES = 4
_JOBS_WORTH_A_TARGET_GAP = 400  # summed over a week's tries
_PRICINGS, _SINGLE_SITE_NODES = 600, 300
_WHOLE_JOBS = 16
# Branch and price takes ten times as long as the rest, and seldom narrows a gap that is small.
_TARGET_GAPS_WORTH_BRANCHING = 2.5


def auto(attempt: Attempt) -> Iterator[None]:
    week = attempt.week
    if subsets.is_small(week):
        attempt.offer(subsets.best_schedule(week))
        attempt.prove(attempt.score.objective)
        return
    if week.makespan:
        yield from _shorten_makespan(attempt)
    else:
        yield from _lessen_total_hours(attempt)
    yield
    attempt.even_out()


def search_only(attempt: Attempt) -> Iterator[None]:
    """What is left to do for any method once the solver has failed."""
    attempt.search(_LONG_MOVES)
    yield
    attempt.even_out()


def _lessen_total_hours(attempt: Attempt) -> Iterator[None]:
    effort, gap = attempt.options.effort, attempt.budget.target_gap
    attempt.prove_by_assignment(priced=False)
    attempt.search(_FIRST_MOVES)
    yield
    # One stage, so that a week anneals on one core while another has the solver.
    runs = attempt.prove_by_runs(effort=max(1.0, effort))
    # With one length of deep clean, the runs bound has already priced the hours.
    is_priced = runs.bound > -math.inf and attempt.chains is not None and attempt.chains.is_uniform
    if not is_priced:
        attempt.prove_by_priced_hours()
    _follow(attempt, runs)
    _prove_single_site(attempt)
    if attempt.has_runs:
        _try_again(attempt, runs)
    elif not attempt.is_within(gap):
        attempt.search(_LONG_MOVES * effort)
        attempt.keep_plant_rules()
    # What follows is harder than the runs bound, so it seldom pays where that was too hard.
    if (runs.is_cut_short and gap and not attempt.score.overtime) or _is_left_to_search(attempt):
        return
    yield
    if not attempt.is_close(gap) and attempt.structure.kind.any():
        _follow(attempt, attempt.prove_by_runs(_WHOLE_JOBS, effort))
    yield
    if _is_worth_branching(attempt):
        if is_priced:
            attempt.prove_by_priced_hours()  # for the prices that column generation starts from
        explore(attempt, _PRICINGS * effort, gap)


def _shorten_makespan(attempt: Attempt) -> Iterator[None]:
    attempt.prove_by_assignment()
    attempt.keep_plant_rules()
    attempt.search(_FIRST_MAKESPAN_MOVES)
    yield
    narrow_makespan(attempt, _decide_by_runs)
    _prove_single_site(attempt)
    yield
    if not attempt.is_within(attempt.budget.target_gap):
        attempt.search(_LONG_MOVES * attempt.options.effort)
    yield
    if _is_worth_branching(attempt):
        narrow_makespan(attempt, _decide_by_branching)


def _follow(attempt: Attempt, runs: Runs) -> None:
    """The runs that give the bound also tell the search which jobs belong on which site."""
    if runs.allowed is not None:
        attempt.search_within(runs.allowed, _SHORT_MOVES)
    attempt.polish(_POLISH_MOVES)


def _try_again(attempt: Attempt, runs: Runs) -> None:
    """Short searches differ in luck. A small week, or one with a wide gap, gets more of them."""
    gap = attempt.budget.target_gap
    for number in range(1, 1 + math.ceil(_FURTHER_TRIES * attempt.options.effort)):
        target_gaps = min(1.0, number * attempt.week.jobs / _JOBS_WORTH_A_TARGET_GAP)
        if attempt.is_within(target_gaps * gap) or attempt.clock.expired:
            return
        if attempt.score.bends_plant_rules and number % 2:
            attempt.keep_plant_rules()
        elif not attempt.is_within(gap):  # the runs may count on splitting a job
            attempt.search(_SHORT_MOVES)
        _follow(attempt, runs)


def _prove_single_site(attempt: Attempt) -> None:
    week = attempt.week
    if week.sites == 1 and week.jobs <= single_site.MOST_JOBS and not attempt.is_close(0):
        single_site.cut_loops(attempt, _SINGLE_SITE_NODES * attempt.options.effort)


def _is_left_to_search(attempt: Attempt) -> bool:
    """Hours come after the rules of the plant, so where those are bent no proof is worth much."""
    score = attempt.score
    return score.bends_plant_rules and not score.overtime and attempt.budget.target_gap > 0


def _is_worth_branching(attempt: Attempt) -> bool:
    target_gaps = max(1.0, _TARGET_GAPS_WORTH_BRANCHING / attempt.options.effort)
    is_close = attempt.is_close(target_gaps * attempt.budget.target_gap)
    return not is_close and not _is_left_to_search(attempt)


def _decide_by_runs(trial: Attempt, effort: float) -> None:
    trial.prove_by_assignment(priced=False)
    allowed = trial.prove_by_runs(effort=min(1.0, effort)).allowed
    if allowed is not None:
        trial.search_within(allowed, _GUIDED_MAKESPAN_MOVES)


def _decide_by_branching(trial: Attempt, effort: float) -> None:
    explore(trial, _PRICINGS * effort, gap=math.inf)
