"""Simulated annealing of one week: its first schedule, its temperatures and its clock."""

import math

import numpy as np

from models.core import Clock, Lines
from models.core.compiling import RngState
from models.scheduling.kernels.annealing import Parameters, Penalties, anneal
from models.scheduling.kernels.schedule import Search, new_search
from models.scheduling.tuning import ANNEALING, Cooling, PenaltyRange
from models.scheduling.week import Week


def improve(
    week: Week,
    start: Lines,
    rng: RngState,
    moves: float,
    goal: float,
    clock: Clock | None = None,
    cooling: Cooling = ANNEALING.by_jobs,
    overtime_share: float = ANNEALING.overtime_share,
) -> Lines:
    """Anneal until the objective reaches `goal`. Jobs that `start` lacks are inserted first."""
    span = ANNEALING.makespan_penalties if week.makespan else ANNEALING.penalties
    moves = max(1, int(moves))
    parameters = Parameters(
        moves=moves,
        temperature=cooling.scale * cooling.start_temperature * _typical_move_hours(week),
        decay=(cooling.end_temperature / cooling.start_temperature) ** (1 / moves),
        goal=goal,
        penalty_range=PenaltyRange._make(cooling.scale * penalty for penalty in span),
        overtime_share=overtime_share,
        target_share=ANNEALING.target_share,
        campaign_moves=cooling.campaign_moves,
    )
    search = completed(week, start, rng, above_target=ANNEALING.above_target)
    return _cool(search, parameters, clock or Clock(math.inf))


def balance(week: Week, start: Lines, rng: RngState, clock: Clock) -> Lines:
    """Anneal among the schedules that take no more hours than `start`, for even loads."""
    penalty, moves = ANNEALING.balancing_penalty, ANNEALING.balancing_moves * week.jobs
    search = completed(week, start, rng, above_target=penalty, imbalance=imbalance_weight(week))
    job_hours = search.current.load.sum() / week.jobs
    temperature = ANNEALING.balancing_temperature * ANNEALING.balancing_weight * job_hours
    parameters = Parameters(
        moves=moves,
        temperature=temperature * week.sites / week.jobs,
        decay=ANNEALING.balancing_cooling ** (1 / moves),
        goal=-math.inf,
        penalty_range=PenaltyRange(penalty, penalty, penalty, penalty),
    )
    return _cool(search, parameters, clock)


def imbalance_weight(week: Week) -> float:
    """At this weight, an hour more on a site of average load costs about `balancing_weight`."""
    hours_per_hour_used = float(week.regular.sum() / week.fill_hours.min(axis=0).sum())
    return ANNEALING.balancing_weight * max(1.0, hours_per_hour_used)


def completed(week: Week, start: Lines, rng: RngState, **weights: float) -> Search:
    """A search from `start` with the jobs that it lacks, which then goes on at these `weights`.

    Jobs with the least choice are inserted first: those with one site, firm ones, and long ones.
    """
    missing = np.ones(week.jobs, dtype=np.bool_)
    missing[[job for line in start for job in line]] = False
    has_choice = np.isfinite(week.fill_hours).sum(axis=0) > 1
    order = np.lexsort((-week.fill_hours.min(axis=0), ~week.is_firm, has_choice))
    search = new_search(week, ANNEALING.insertion, start, order[missing[order]], rng)
    return search._replace(weights=search.weights._replace(**weights))


def _cool(search: Search, whole: Parameters, clock: Clock) -> Lines:
    best, seconds = search.current.copy(), clock.remaining
    first = max(ANNEALING.first_penalty, whole.penalty_range.least)
    penalties = Penalties(first, first, first * bool(search.week.minimum.any()))
    for done in range(0, whole.moves, ANNEALING.clock_interval):
        # A search that falls behind in the second half of its time cools faster, to end cold.
        hurried = 1 - 2 * clock.remaining / seconds if 0 < seconds < math.inf else 0.0
        part = whole._replace(
            moves=min(ANNEALING.clock_interval, whole.moves - done),
            temperature=whole.temperature * whole.decay ** max(done, hurried * whole.moves),
        )
        penalties, reached = anneal(search, best, part, penalties)
        if reached or clock.expired:
            break
    return best.lines()


def _typical_move_hours(week: Week) -> float:
    """The unit of temperature: a share of a job, plus the lower quartile of avoidable set-up."""
    sample = slice(0, week.jobs, 1 + week.jobs // ANNEALING.sampled_jobs)
    changeovers = week.changeovers[0, sample, sample]
    extra = changeovers - changeovers.min(axis=0)
    extra = np.sort(extra[extra > 0])
    filling = ANNEALING.job_share * float(week.fill_hours.min(axis=0).mean())
    return filling + (float(extra[len(extra) // 4]) if len(extra) else 0.0)
