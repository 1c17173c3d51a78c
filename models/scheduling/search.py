"""Runs the annealing on one week: the first schedule, the temperatures and the clock."""

import math

import numpy as np

from models.limits import Clock
from models.plan import Lines
from models.scheduling.kernels.annealing import Cooling, anneal
from models.scheduling.kernels.compiling import Dice
from models.scheduling.kernels.draft import Draft, Weights, draft_of, new_scratch
from models.scheduling.kernels.moves import complete
from models.scheduling.week import Week

P = dict(hot=0.5, cold=0.03, w0=2.0, wmin=0.2, wmax=30.0, peak=2.0, tgt=0.99, ehot=0.3, ecold=1e-4)
STRICT = Weights(overfull=1e6, overtime=1e3, above_target=0.0, target=math.inf, unevenness=0.0)
_TIE_BREAK = 1e-4  # so small a weight on even loads buys them with no hours
_MOVES_BETWEEN_CLOCK_READINGS = 20_480


def improve(
    week: Week,
    start: Lines,
    dice: Dice,
    moves: float,
    goal: float,
    clock: Clock | None = None,
    overtime_share: float = 0.5,
) -> Lines:
    """Anneal until the objective reaches `goal`. Jobs that `start` lacks are placed first."""
    hours = _typical_move_hours(week)
    moves = max(1, int(moves))
    decay = (P["cold"] / P["hot"]) ** (1 / moves)
    cooling = Cooling(
        moves,
        P["hot"] * hours,
        decay,
        goal,
        overtime_share,
        0.0,
        P["wmin"],
        P["wmax"],
        P["peak"],
        P["tgt"],
    )
    return _cool(week, completed(week, start), dice, cooling, clock)


def even_out(week: Week, start: Lines, dice: Dice, moves: float, clock: Clock) -> Lines:
    """Anneal among the schedules that take no more hours than `start`, for even loads."""
    draft = completed(week, start)
    weight = unevenness_weight(week)
    job_hours = draft.load.sum() / week.jobs
    moves = max(1, int(moves))
    hot = P["ehot"] * _TIE_BREAK * job_hours * week.sites / week.jobs
    cooling = Cooling(
        moves, hot, P["ecold"] ** (1 / moves), -math.inf, 1.0, weight, 1e3, 1e3, 1e3, 1.0
    )
    return _cool(week, draft, dice, cooling, clock)


def unevenness_weight(week: Week) -> float:
    """The weight at which an hour more on a site of average load costs about `_TIE_BREAK`."""
    return _TIE_BREAK * max(1.0, float(week.hours.sum() / week.fill_hours.min(axis=0).sum()))


def completed(week: Week, start: Lines) -> Draft:
    """Add the missing jobs: the firm ones first and then the longest, which have least choice."""
    missing = np.ones(week.jobs, dtype=np.bool_)
    missing[[job for line in start for job in line]] = False
    has_choice = np.isfinite(week.fill_hours).sum(axis=0) > 1
    order = np.lexsort((-week.fill_hours.min(axis=0), ~week.is_firm, has_choice))
    draft = draft_of(week, start)
    complete(week, STRICT, draft, new_scratch(week), order[missing[order]])
    return draft


def _cool(week: Week, best: Draft, dice: Dice, cooling: Cooling, clock: Clock | None) -> Lines:
    draft, scratch = best.copy(), new_scratch(week)
    penalty = max(P["w0"], cooling.least_penalty)
    seconds = math.inf if clock is None else clock.remaining
    for done in range(0, cooling.moves, _MOVES_BETWEEN_CLOCK_READINGS):
        # A search that falls behind in the second half of its time cools faster, to end cold.
        hurried = 1 - 2 * clock.remaining / seconds if clock and 0 < seconds < math.inf else 0.0
        stretch = cooling._replace(
            moves=min(_MOVES_BETWEEN_CLOCK_READINGS, cooling.moves - done),
            temperature=cooling.temperature * cooling.decay ** max(done, hurried * cooling.moves),
        )
        penalty, reached = anneal(week, stretch, penalty, draft, best, scratch, dice)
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
