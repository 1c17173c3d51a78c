"""GRASP's neighbourhoods in which jobs take each other's places.

Each makes its best move if that lowers the cost, and says whether it did.
"""

from models.core.compiling import RngState, callee, kernel, random_int
from models.scheduling.kernels.draft import (
    LEAST_IMPROVEMENT,
    Draft,
    Weights,
    Work,
    copy_line,
    current_cost,
    job_work,
    measure,
    minus,
    plus,
    site_cost,
    work_of,
)
from models.scheduling.week import Week

_SHUFFLES = 20


@callee
def _hours_at(week: Week, site: int, before: int, job: int, after: int) -> float:
    table = week.table[site]
    changing = week.changeovers[table, before, job] + week.changeovers[table, job, after]
    return changing + week.fill_hours[site, job]


@callee
def _substitute(week: Week, draft: Draft, site: int, at: int, job: int) -> Work:
    """The change if `job` takes position `at`."""
    before, old, after = draft.line[site, at - 1], draft.line[site, at], draft.line[site, at + 1]
    hours = _hours_at(week, site, before, job, after) - _hours_at(week, site, before, old, after)
    change = minus(job_work(week, site, job), job_work(week, site, old))
    return Work(hours, change.filling, change.chosen)


@callee
def _change_for_one(
    week: Week, weights: Weights, draft: Draft, site: int, at: int, job: int
) -> float:
    work = plus(work_of(draft, site), _substitute(week, draft, site, at, job))
    return site_cost(week, weights, site, work) - current_cost(week, weights, draft, site)


@callee
def _change_for_two(
    week: Week, weights: Weights, draft: Draft, site: int, at: int, job: int, there: int, other: int
) -> float:
    """The change in cost if `job` takes position `at` and `other` takes position `there`."""
    work = plus(work_of(draft, site), _substitute(week, draft, site, at, job))
    old = draft.line[site, at]
    draft.line[site, at] = job  # the two positions may be neighbours
    work = plus(work, _substitute(week, draft, site, there, other))
    draft.line[site, at] = old
    return site_cost(week, weights, site, work) - current_cost(week, weights, draft, site)


@callee
def _swap(week: Week, draft: Draft, site: int, at: int, other_site: int, other_at: int) -> None:
    line = draft.line
    line[site, at], line[other_site, other_at] = line[other_site, other_at], line[site, at]
    measure(week, draft, site)
    measure(week, draft, other_site)


@kernel
def swap_within_site(
    week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState
) -> bool:
    least, best = -LEAST_IMPROVEMENT, (0, 0, 0)
    for site in range(len(draft.size)):
        for at in range(1, draft.size[site]):
            for later in range(at + 1, draft.size[site] + 1):
                job, other = draft.line[site, later], draft.line[site, at]
                change = _change_for_two(week, weights, draft, site, at, job, later, other)
                if change < least:
                    least, best = change, (site, at, later)
    site, at, later = best
    if at:
        _swap(week, draft, site, at, site, later)
    return at > 0


@kernel
def swap_between_sites(
    week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState
) -> bool:
    least, best = -LEAST_IMPROVEMENT, (0, 0, 0, 0)
    for site in range(len(draft.size)):
        for other in range(site):
            for at in range(1, draft.size[site] + 1):
                for there in range(1, draft.size[other] + 1):
                    change = _change_for_one(
                        week, weights, draft, site, at, draft.line[other, there]
                    )
                    change += _change_for_one(
                        week, weights, draft, other, there, draft.line[site, at]
                    )
                    if change < least:
                        least, best = change, (site, at, other, there)
    site, at, other, there = best
    if at:
        _swap(week, draft, site, at, other, there)
    return at > 0


@kernel
def rotate_three(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    """Three jobs on three sites each move on to the place of the next."""
    line, size = draft.line, draft.size
    least, best = -LEAST_IMPROVEMENT, (0, 0, 0, 0, 0, 0)
    for first in range(len(size)):
        for second in range(first):
            for a in range(1, size[first] + 1):
                for b in range(1, size[second] + 1):
                    begun = _change_for_one(week, weights, draft, second, b, line[first, a])
                    for third in range(first):
                        for c in range(1, size[third] + 1 if third != second else 0):
                            change = _change_for_one(
                                week, weights, draft, third, c, line[second, b]
                            )
                            change += _change_for_one(
                                week, weights, draft, first, a, line[third, c]
                            )
                            if begun + change < least:
                                least, best = begun + change, (first, a, second, b, third, c)
    first, a, second, b, third, c = best
    if a:
        line[second, b], line[third, c] = line[third, c], line[second, b]
        measure(week, draft, third)
        _swap(week, draft, first, a, second, b)
    return a > 0


@kernel
def swap_pairs(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    """Any two jobs of one site swap with any two of another, either way round."""
    line, size = draft.line, draft.size
    least, best = -LEAST_IMPROVEMENT, (0, 0, 0, 0, 0, 0)
    for site in range(len(size)):
        for other in range(site):
            for a in range(1, size[site]):
                for b in range(a + 1, size[site] + 1):
                    for c in range(1, size[other] + 1):
                        for d in range(1, size[other] + 1):
                            if c == d:
                                continue
                            change = _change_for_two(
                                week, weights, draft, site, a, line[other, c], b, line[other, d]
                            )
                            change += _change_for_two(
                                week, weights, draft, other, c, line[site, a], d, line[site, b]
                            )
                            if change < least:
                                least, best = change, (site, a, b, other, c, d)
    site, a, b, other, c, d = best
    if a:
        line[site, a], line[other, c] = line[other, c], line[site, a]
        _swap(week, draft, site, b, other, d)
    return a > 0


@kernel
def shuffle_line(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    """Shuffle a random line, a few times, and keep the first order that is better."""
    for _ in range(_SHUFFLES):
        site = random_int(rng, len(draft.size))
        copy_line(draft, saved, site)
        for at in range(2, draft.size[site] + 1):
            to = 1 + random_int(rng, at)
            draft.line[site, at], draft.line[site, to] = draft.line[site, to], draft.line[site, at]
        measure(week, draft, site)
        if draft.load[site] < saved.load[site] - LEAST_IMPROVEMENT:
            return True
        copy_line(saved, draft, site)
    return False
