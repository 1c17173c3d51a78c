"""GRASP's neighbourhoods. Each makes its best move if that lowers the cost, and says if it did."""

import math

from models.core import Ints
from models.core.compiling import callee, kernel, random_int
from models.scheduling.kernels.schedule import (
    Block,
    Search,
    Work,
    best_gap,
    copy_line,
    current_cost,
    detour,
    evaluate_shift,
    evaluate_trade,
    job_work,
    longer,
    measure,
    minus,
    plus,
    shift,
    site_cost,
    trade,
    work_of,
)
from models.scheduling.tuning import MOVES
from models.scheduling.week import Week

_LEAST_IMPROVEMENT = 1e-8  # a smaller fall in cost may be rounding error, and a descent would loop


@callee
def _best_trade(search: Search, most_given: int, most_taken: int) -> bool:
    """One site gives another a block, and takes one back that is no longer and may be empty."""
    size, nowhere = search.current.size, Block(0, 0, 0)
    least, best = -_LEAST_IMPROVEMENT, (nowhere, nowhere, 0, 0)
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
                            change, at, other_at = evaluate_trade(search, one, other, math.inf)
                            if change < least:
                                least, best = change, (one, other, at, other_at)
    one, other, at, other_at = best
    if at:
        trade(search, one, other, at, other_at)
    return at > 0


@kernel
def move_job(search: Search) -> bool:
    return _best_trade(search, 1, 0)


@kernel
def trade_blocks(search: Search) -> bool:
    return _best_trade(search, MOVES.traded_length, MOVES.traded_length)


@kernel
def shift_block(search: Search) -> bool:
    """A block of any length moves within its line."""
    size = search.current.size
    least, best, position = -_LEAST_IMPROVEMENT, Block(0, 0, 0), 0
    for site in range(len(size)):
        for start in range(1, size[site] + 1):
            for stop in range(start + 1, size[site] + 2):
                change, at = evaluate_shift(search, Block(site, start, stop))
                if change < least:
                    least, best, position = change, Block(site, start, stop), at
    if position:
        shift(search, best, position)
    return position > 0


@callee
def _work_without_two(search: Search, site: int, a: int, b: int) -> Work:
    """What is left on a site that drops the jobs at position `a` and a later position `b`."""
    week, line = search.week, search.current.line
    first, second = line[site, a], line[site, b]
    saved = detour(week, site, line[site, a - 1], first, first, line[site, a + 1])
    before = line[site, a - 1] if b == a + 1 else line[site, b - 1]
    saved += detour(week, site, before, second, second, line[site, b + 1])
    left = minus(longer(work_of(search.current, site), -saved), job_work(week, site, first))
    return minus(left, job_work(week, site, second))


@kernel
def relieve_longest(search: Search) -> bool:
    """Any two jobs of the longest line move to the shortest, side by side."""
    week, (line, size, load, filling, planned) = search.week, search.current
    longest = shortest = 0
    for site in range(len(size)):
        longest = site if load[site] > load[longest] else longest
        shortest = site if load[site] <= load[shortest] else shortest
    if longest == shortest:
        return False
    now = current_cost(search, longest) + current_cost(search, shortest)
    least, best, nothing = now - _LEAST_IMPROVEMENT, (0, 0, 0), Block(shortest, 1, 1)
    for a in range(1, size[longest] + 1):
        for b in range(1, size[longest] + 1):
            if a == b:
                continue
            first, second = line[longest, a], line[longest, b]
            hours, at = best_gap(search, nothing, first, second, 0)
            hours += week.changeovers[week.table[shortest], first, second] + load[shortest]
            pair = plus(job_work(week, shortest, first), job_work(week, shortest, second))
            taken = plus(Work(hours, filling[shortest], planned[shortest]), pair)
            left = _work_without_two(search, longest, min(a, b), max(a, b))
            cost = site_cost(search, shortest, taken) + site_cost(search, longest, left)
            if cost < least:
                least, best = cost, (a, b, at)
    a, b, at = best
    if at:
        for step in range(2):
            start = b - (a < b) if step else a
            trade(search, Block(longest, start, start + 1), nothing, 1, at + step)
    return at > 0


@callee
def _hours_at(week: Week, line: Ints, site: int, at: int, job: int) -> float:
    """For `job` at this position: its filling, and the changeovers before and after it."""
    table, before, after = week.table[site], line[site, at - 1], line[site, at + 1]
    changing = week.changeovers[table, before, job] + week.changeovers[table, job, after]
    return changing + week.fill_hours[site, job]


@callee
def _substitute(week: Week, line: Ints, site: int, at: int, job: int) -> Work:
    """The change in work if `job` takes position `at`."""
    hours = _hours_at(week, line, site, at, job) - _hours_at(week, line, site, at, line[site, at])
    change = minus(job_work(week, site, job), job_work(week, site, line[site, at]))
    return Work(hours, change.filling, change.planned)


@callee
def _put_one(search: Search, site: int, at: int, job: int) -> float:
    """The change in cost if `job` takes position `at`."""
    week, current = search.week, search.current
    work = plus(work_of(current, site), _substitute(week, current.line, site, at, job))
    return site_cost(search, site, work) - current_cost(search, site)


@callee
def _put_two(search: Search, site: int, at: int, job: int, there: int, other: int) -> float:
    """The change in cost if `job` takes position `at` and `other` takes position `there`."""
    week, line = search.week, search.current.line
    work = plus(work_of(search.current, site), _substitute(week, line, site, at, job))
    old, line[site, at] = line[site, at], job  # the two positions may be neighbours
    work = plus(work, _substitute(week, line, site, there, other))
    line[site, at] = old
    return site_cost(search, site, work) - current_cost(search, site)


@callee
def _swap(search: Search, site: int, at: int, other: int, there: int) -> bool:
    """Swap two jobs and say so, unless `at` is 0, which stands for no move."""
    line = search.current.line
    if at:
        line[site, at], line[other, there] = line[other, there], line[site, at]
        measure(search.week, search.current, site)
        measure(search.week, search.current, other)
    return at > 0


@kernel
def swap_within_site(search: Search) -> bool:
    line, size = search.current.line, search.current.size
    least, best = -_LEAST_IMPROVEMENT, (0, 0, 0, 0)
    for site in range(len(size)):
        for a in range(1, size[site]):
            for b in range(a + 1, size[site] + 1):
                change = _put_two(search, site, a, line[site, b], b, line[site, a])
                if change < least:
                    least, best = change, (site, a, site, b)
    return _swap(search, *best)


@kernel
def swap_between_sites(search: Search) -> bool:
    line, size = search.current.line, search.current.size
    least, best = -_LEAST_IMPROVEMENT, (0, 0, 0, 0)
    for site in range(len(size)):
        for other in range(site):
            for a in range(1, size[site] + 1):
                for b in range(1, size[other] + 1):
                    change = _put_one(search, site, a, line[other, b])
                    change += _put_one(search, other, b, line[site, a])
                    if change < least:
                        least, best = change, (site, a, other, b)
    return _swap(search, *best)


@kernel
def rotate_three(search: Search) -> bool:
    """Three jobs on three sites each move on to the place of the next."""
    line, size = search.current.line, search.current.size
    least, best = -_LEAST_IMPROVEMENT, (0, 0, 0, 0, 0, 0)
    for first in range(len(size)):
        for second in range(first):
            for a in range(1, size[first] + 1):
                for b in range(1, size[second] + 1):
                    begun = _put_one(search, second, b, line[first, a])
                    for third in range(first):
                        for c in range(1, size[third] + 1 if third != second else 0):
                            change = _put_one(search, third, c, line[second, b])
                            change += _put_one(search, first, a, line[third, c])
                            if begun + change < least:
                                least, best = begun + change, (first, a, second, b, third, c)
    first, a, second, b, third, c = best
    return _swap(search, second, b, third, c) and _swap(search, first, a, second, b)


@kernel
def swap_pairs(search: Search) -> bool:
    """Any two jobs of one site swap with any two of another, either way round."""
    line, size = search.current.line, search.current.size
    least, best = -_LEAST_IMPROVEMENT, (0, 0, 0, 0, 0, 0)
    for site in range(len(size)):
        for other in range(site):
            for a in range(1, size[site]):
                for b in range(a + 1, size[site] + 1):
                    for c in range(1, size[other] + 1):
                        for d in range(1, size[other] + 1):
                            if c == d:
                                continue
                            change = _put_two(search, site, a, line[other, c], b, line[other, d])
                            change += _put_two(search, other, c, line[site, a], d, line[site, b])
                            if change < least:
                                least, best = change, (site, a, b, other, c, d)
    site, a, b, other, c, d = best
    return _swap(search, site, a, other, c) and _swap(search, site, b, other, d)


@kernel
def shuffle_line(search: Search) -> bool:
    """Shuffle a random line, a few times, and keep the first order that is better."""
    current, saved, line = search.current, search.saved, search.current.line
    for _ in range(MOVES.shuffles):
        site = random_int(search.rng, len(current.size))
        copy_line(current, saved, site)
        for at in range(2, current.size[site] + 1):
            to = 1 + random_int(search.rng, at)
            line[site, at], line[site, to] = line[site, to], line[site, at]
        measure(search.week, current, site)
        if current.load[site] < saved.load[site] - _LEAST_IMPROVEMENT:
            return True
        copy_line(saved, current, site)
    return False
