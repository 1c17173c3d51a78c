"""The quick scheduler, with which lot-sizing finds out whether a week's fills fit the sites."""

import numpy as np

from models.core import Ints, Lines, Problem
from models.core.compiling import new_rng
from models.scheduling.bounds import assignment_bound
from models.scheduling.search import improve
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.week import as_jobs, as_products, score, week_of

_MOVES_PER_JOB = 150
# Overtime on a site with firm orders only is the last resort, so the last try all but ignores it.
_OVERTIME_SHARE_BY_TRY = (0.5, 0.5, 0.001)


def pack(
    problem: Problem,
    week: int,
    jars: Ints,
    start: Lines | None = None,
    seed: int = 0,
    effort: float = 1.0,
) -> Lines:
    """Place every fill of `jars` on an allowed site, with as few overfull hours as it can find.

    Then it spends as little as it can on extra hours. The caller checks whether the result fits.
    `start` may be the lines of a similar week; the result is never worse than a start that holds
    every job. `effort` scales the moves tried.
    """
    if not jars.any():
        return ((),) * len(problem.sites)
    # The fewest total hours leave the most room, whatever else the final schedule aims for.
    data = week_of(problem, week, jars)
    data = data._replace(makespan=False, minimum=np.zeros(data.sites))
    lines, rng = as_jobs(data, jars, start or ()), new_rng(seed)
    goal = assignment_bound(Structure(data)) + PROOF_TOLERANCE
    for tries, share in enumerate(_OVERTIME_SHARE_BY_TRY, start=1):
        moves = effort * _MOVES_PER_JOB * data.jobs * tries
        lines = improve(data, lines, rng, moves, goal, overtime_share=share)
        if not score(data, lines).overfull:
            break
    return as_products(jars, lines)
