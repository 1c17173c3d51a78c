"""Runs the annealing on one week: the first schedule, the temperatures and the clock."""

import math
from typing import NamedTuple

import numpy as np

from models.core import Clock, Lines
from models.core.compiling import RngState
from models.scheduling.kernels.annealing import Cooling, anneal
from models.scheduling.kernels.draft import Draft, Weights, draft_of, new_scratch
from models.scheduling.kernels.moves import complete
from models.scheduling.kernels.penalties import Penalties, PenaltyRange
from models.scheduling.week import Week


class Heat(NamedTuple):
    """The first and last temperature, in hours of a typical move, and the moves that suit them."""

    hot: float
    cold: float
    run_trades: int  # of every 16 moves
    stress: float = 1.0  # multiplies temperatures and penalties, so that hours count for less


BY_JOBS = Heat(0.5, 0.03, run_trades=0)
BY_RUNS = Heat(0.3, 0.01, run_trades=5)  # whole runs move without the heat that breaks them up
POLISH = Heat(0.03, 0.003, run_trades=2)  # too cold to add a deep clean
BY_RULES = Heat(4.0, 0.01, run_trades=3, stress=10.0)  # gives hours for minutes of extra work

_FIRST_PENALTY, _PROHIBITIVE = 2.0, 1e3  # for an overfull hour
STRICT = Weights(overfull=1e6, overtime=1e3, extra_cost=30.0, below_minimum=1.0)
_PENALTIES = PenaltyRange(least=0.2, most=30.0, unmet=3.0, last_unmet=4.0)
_MAKESPAN_PENALTIES = PenaltyRange(least=0.2, most=100.0, unmet=12.0, last_unmet=16.0)
_TIE_BREAK = 1e-4  # so small a weight on even loads buys them with no hours
_MOVES_BETWEEN_CLOCK_READINGS = 40_960


def improve(
    week: Week,
    start: Lines,
    rng: RngState,
    moves: float,
    goal: float,
    clock: Clock | None = None,
    overtime_share: float = 0.5,
    heat: Heat = BY_JOBS,
) -> Lines:
    """Anneal until the objective reaches `goal`. Jobs that `start` lacks are placed first."""
    moves, span = max(1, int(moves)), _MAKESPAN_PENALTIES if week.makespan else _PENALTIES
    cooling = Cooling(
        moves=moves,
        temperature=heat.stress * heat.hot * _typical_move_hours(week),
        decay=(heat.cold / heat.hot) ** (1 / moves),
        goal=goal,
        overtime_share=overtime_share,
        unevenness=0.0,
        penalty_range=PenaltyRange._make(heat.stress * penalty for penalty in span),
        peak_weight=3.0,
        peak_share=0.99,
        run_trades=heat.run_trades,
    )
    return _cool(week, completed(week, start), rng, cooling, clock)


def even_out(week: Week, start: Lines, rng: RngState, moves: float, clock: Clock) -> Lines:
    """Anneal among the schedules that take no more hours than `start`, for even loads."""
    draft = completed(week, start)
    job_hours, moves = draft.load.sum() / week.jobs, max(1, int(moves))
    cooling = Cooling(
        moves=moves,
        temperature=0.3 * _TIE_BREAK * job_hours * week.sites / week.jobs,
        decay=1e-4 ** (1 / moves),
        goal=-math.inf,
        overtime_share=1.0,
        unevenness=unevenness_weight(week),
        penalty_range=PenaltyRange(*[_PROHIBITIVE] * 4),
        peak_weight=_PROHIBITIVE,
        peak_share=1.0,
        run_trades=0,
    )
    return _cool(week, draft, rng, cooling, clock)


def unevenness_weight(week: Week) -> float:
    """The weight at which an hour more on a site of average load costs about `_TIE_BREAK`."""
    return _TIE_BREAK * max(1.0, float(week.regular.sum() / week.fill_hours.min(axis=0).sum()))


def completed(week: Week, start: Lines) -> Draft:
    """Add the missing jobs: the firm ones first and then the longest, which have least choice."""
    missing = np.ones(week.jobs, dtype=np.bool_)
    missing[[job for line in start for job in line]] = False
    has_choice = np.isfinite(week.fill_hours).sum(axis=0) > 1
    order = np.lexsort((-week.fill_hours.min(axis=0), ~week.is_firm, has_choice))
    draft = draft_of(week, start)
    complete(week, STRICT, draft, new_scratch(week), order[missing[order]])
    return draft


def _cool(week: Week, best: Draft, rng: RngState, cooling: Cooling, clock: Clock | None) -> Lines:
    draft, scratch = best.copy(), new_scratch(week)
    first = max(_FIRST_PENALTY, cooling.penalty_range.least)
    penalties = Penalties(first, first, first * bool(week.minimum.any()))
    seconds = math.inf if clock is None else clock.remaining
    for done in range(0, cooling.moves, _MOVES_BETWEEN_CLOCK_READINGS):
        # A search that falls behind in the second half of its time cools faster, to end cold.
        hurried = 1 - 2 * clock.remaining / seconds if clock and 0 < seconds < math.inf else 0.0
        stretch = cooling._replace(
            moves=min(_MOVES_BETWEEN_CLOCK_READINGS, cooling.moves - done),
            temperature=cooling.temperature * cooling.decay ** max(done, hurried * cooling.moves),
        )
        penalties, reached = anneal(week, stretch, penalties, draft, best, scratch, rng)
        if reached or (clock is not None and clock.expired):
            break
    return best.lines()


def _typical_move_hours(week: Week) -> float:
    """The hours that a slightly worse schedule costs more: the unit of temperature."""
    sample = slice(0, week.jobs, 1 + week.jobs // 40)
    changeovers = week.changeovers[0, sample, sample]
    extra = changeovers - changeovers.min(axis=0)
    extra = np.sort(extra[extra > 0])
    filling = float(week.fill_hours.min(axis=0).mean())
    return 0.05 * filling + (float(extra[len(extra) // 4]) if len(extra) else 0.0)
