"""The quick scheduler, with which lot-sizing finds out whether a week's fills fit the sites."""

import numpy as np

from models.core import Ints, Lines, Problem
from models.core.compiling import new_rng
from models.scheduling.annealing import improve
from models.scheduling.bounds import assignment_bound
from models.scheduling.ranking import score
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.tuning import ANNEALING
from models.scheduling.week import as_jobs, as_products, week_of


def pack(
    problem: Problem,
    week: int,
    jars: Ints,
    start: Lines | None = None,
    seed: int = 0,
    effort: float = 1.0,
) -> Lines:
    """Place every fill of `jars` on an allowed site, with as little overload as it can find.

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
    for tries, share in enumerate(ANNEALING.packing_overtime_shares, start=1):
        moves = effort * ANNEALING.packing_moves * data.jobs * tries
        lines = improve(data, lines, rng, moves, goal, overtime_share=share)
        if not score(data, lines).overload:
            break
    return as_products(jars, lines)
