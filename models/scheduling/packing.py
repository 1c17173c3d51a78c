"""The quick scheduler, with which lot-sizing finds out whether a week's fills fit the sites."""

from models.arrays import Ints
from models.plan import Lines
from models.problem import Problem
from models.scheduling.kernel import new_dice
from models.scheduling.search import Search
from models.scheduling.week import as_jobs, as_products, week_of

_MOVES_PER_JOB = 150
_TRIES = 3


def pack(
    problem: Problem,
    week: int,
    jars: Ints,
    start: Lines | None = None,
    seed: int = 0,
    effort: float = 1.0,
) -> Lines:
    """Place every fill of `jars` on an allowed site, with as few overfull hours as it can find.

    The caller checks whether the result fits. `start` may be the lines of a similar week; the
    result is never worse than a start that holds every job. `effort` scales the moves tried.
    """
    data = week_of(problem, week, jars)
    lines = as_jobs(data, jars, start or ((),) * data.sites)
    search = Search(data, lines, new_dice(seed))
    for attempt in range(_TRIES if data.jobs else 0):
        # Overtime on a site with firm orders only is the last resort that rule 5 leaves.
        share = 0.5 if attempt < _TRIES - 1 else 0.001
        moves = int(effort * _MOVES_PER_JOB * data.jobs * (1 + attempt))
        for _ in search.cool(moves, overtime_share=share):
            pass
        if not search.score.overfull:
            break
    return as_products(jars, search.lines)
