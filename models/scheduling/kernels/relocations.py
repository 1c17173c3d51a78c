"""GRASP's neighbourhoods in which jobs go to the best gap of a line.

Each makes its best move if that lowers the cost, and says whether it did.
"""

import math

from models.core.compiling import RngState, callee, kernel
from models.scheduling.kernels.draft import (
    LEAST_IMPROVEMENT,
    Block,
    Draft,
    Weights,
    Work,
    copy_line,
    current_cost,
    detour,
    job_work,
    longer,
    minus,
    plus,
    site_cost,
    work_of,
)
from models.scheduling.kernels.moves import best_gap, price_exchange, price_shift, replace, trade
from models.scheduling.week import Week

_LONGEST_TRADED_BLOCK = 4


@callee
def _best_trade(
    week: Week, weights: Weights, draft: Draft, saved: Draft, most_given: int, most_taken: int
) -> bool:
    """One site gives another a block, and takes one back that is no longer and may be empty."""
    size, nowhere = draft.size, Block(0, 0, 0)
    least, best = -LEAST_IMPROVEMENT, (nowhere, nowhere, 0, 0)
    for site in range(len(size)):
        for start in range(1, size[site] + 1):
            for given in range(1, min(most_given, size[site] + 1 - start) + 1):
                one = Block(site, start, start + given)
                for other_site in range(len(size)):
                    for taken in range(min(given, most_taken) + 1):
                        if other_site == site or (taken == given and other_site > site):
                            continue
                        for there in range(1, size[other_site] + 2 - taken if taken else 2):
                            other = Block(other_site, there, there + taken)
                            change, at, other_at = price_exchange(
                                week, weights, draft, one, other, math.inf
                            )
                            if change < least:
                                least, best = change, (one, other, at, other_at)
    one, other, at, other_at = best
    if at:
        trade(week, draft, saved, one, other, at, other_at)
    return at > 0


@kernel
def move_job(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    return _best_trade(week, weights, draft, saved, 1, 0)


@kernel
def trade_blocks(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    return _best_trade(week, weights, draft, saved, _LONGEST_TRADED_BLOCK, _LONGEST_TRADED_BLOCK)


@kernel
def shift_block(week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState) -> bool:
    """A block of any length moves within its line."""
    least, best, position = -LEAST_IMPROVEMENT, Block(0, 0, 0), 0
    for site in range(len(draft.size)):
        for start in range(1, draft.size[site] + 1):
            for stop in range(start + 1, draft.size[site] + 2):
                change, at = price_shift(week, weights, draft, Block(site, start, stop))
                if change < least:
                    least, best, position = change, Block(site, start, stop), at
    if position:
        copy_line(draft, saved, best.site)
        replace(week, draft, best, saved, best, position)
    return position > 0


@callee
def _work_without_two(week: Week, draft: Draft, site: int, a: int, b: int) -> Work:
    """What is left on a site that drops the jobs at position `a` and a later position `b`."""
    line = draft.line
    first, second = line[site, a], line[site, b]
    saved = detour(week, site, line[site, a - 1], first, first, line[site, a + 1])
    before = line[site, a - 1] if b == a + 1 else line[site, b - 1]
    saved += detour(week, site, before, second, second, line[site, b + 1])
    left = minus(longer(work_of(draft, site), -saved), job_work(week, site, first))
    return minus(left, job_work(week, site, second))


@kernel
def relieve_longest(
    week: Week, weights: Weights, draft: Draft, saved: Draft, rng: RngState
) -> bool:
    """Any two jobs of the longest line move to the shortest, side by side."""
    longest = shortest = 0
    for site in range(len(draft.size)):
        longest = site if draft.load[site] > draft.load[longest] else longest
        shortest = site if draft.load[site] <= draft.load[shortest] else shortest
    if longest == shortest:
        return False
    now = current_cost(week, weights, draft, longest) + current_cost(week, weights, draft, shortest)
    least, best, nothing = now - LEAST_IMPROVEMENT, (0, 0, 0), Block(shortest, 1, 1)
    for a in range(1, draft.size[longest] + 1):
        for b in range(1, draft.size[longest] + 1):
            if a == b:
                continue
            first, second = draft.line[longest, a], draft.line[longest, b]
            hours, at = best_gap(week, draft, nothing, first, second, 0)
            hours += week.changeovers[week.table[shortest], first, second] + draft.load[shortest]
            pair = plus(job_work(week, shortest, first), job_work(week, shortest, second))
            taken = plus(Work(hours, draft.filling[shortest], draft.chosen[shortest]), pair)
            left = _work_without_two(week, draft, longest, min(a, b), max(a, b))
            cost = site_cost(week, weights, shortest, taken)
            cost += site_cost(week, weights, longest, left)
            if cost < least:
                least, best = cost, (a, b, at)
    a, b, at = best
    if at:
        for step in range(2):
            start = b - (a < b) if step else a
            trade(week, draft, saved, Block(longest, start, start + 1), nothing, 1, at + step)
    return at > 0
