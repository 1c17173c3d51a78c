"""A schedule that a local search edits, with the moves that all searches are made of.

A move is evaluated from the few changeovers that it touches, before it is made.
"""

from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats, Ints, Lines
from models.core.compiling import RngState, callee, kernel
from models.scheduling.tuning import Weights
from models.scheduling.week import CLOSED_HOURS, Week


class Schedule(NamedTuple):
    """Each line has `Week.clean` before its first job and after its last, so jobs start at 1."""

    line: Ints  # by site and position
    size: Ints  # jobs, by site
    load: Floats  # hours, by site
    filling: Floats  # the same without changeovers
    planned: Ints  # jobs that are not firm, by site

    def lines(self) -> Lines:
        pairs = zip(self.line, self.size, strict=True)
        return tuple(tuple(line[1 : size + 1].tolist()) for line, size in pairs)

    def copy(self) -> "Schedule":
        return Schedule._make(field.copy() for field in self)


class Search(NamedTuple):
    """The state of a local search."""

    week: Week
    weights: Weights
    current: Schedule
    saved: Schedule  # lines as they were before a move
    is_saved: Bools  # by site: whether a ruin and recreate has put its line in `saved`
    removed: Ints  # the jobs that it took out
    rng: RngState


class Work(NamedTuple):
    """What a line, or part of one, amounts to. The fields are those of `Schedule`."""

    load: float
    filling: float
    planned: int


class Block(NamedTuple):
    """Neighbouring jobs of one line, from position `start` to before `stop`; it may be empty."""

    site: int
    start: int
    stop: int


def new_search(week: Week, weights: Weights, lines: Lines, missing: Ints, rng: RngState) -> Search:
    """Start from these lines, and insert the `missing` jobs one by one where they cost least."""
    line = np.full((week.sites, week.jobs + 2), week.clean, dtype=np.int64)
    size, planned = np.zeros((2, week.sites), dtype=np.int64)
    for site, jobs in enumerate(lines):
        line[site, 1 : len(jobs) + 1], size[site] = jobs, len(jobs)
    current = Schedule(line, size, np.zeros(week.sites), np.zeros(week.sites), planned)
    is_saved, removed = np.zeros(week.sites, np.bool_), np.zeros(week.jobs, np.int64)
    search = Search(week, weights, current, current.copy(), is_saved, removed, rng)
    complete(search, missing)
    return search


@kernel
def complete(search: Search, jobs: Ints) -> None:
    for site in range(len(search.current.size)):
        measure(search.week, search.current, site)
    for index in range(len(jobs)):
        site, position = cheapest_insertion(search, jobs[index])
        insert(search.week, search.current, site, position, jobs[index])


@callee
def work_of(schedule: Schedule, site: int) -> Work:
    return Work(schedule.load[site], schedule.filling[site], schedule.planned[site])


@callee
def plus(work: Work, more: Work) -> Work:
    return Work(work.load + more.load, work.filling + more.filling, work.planned + more.planned)


@callee
def minus(work: Work, less: Work) -> Work:
    return Work(work.load - less.load, work.filling - less.filling, work.planned - less.planned)


@callee
def longer(work: Work, changeover_hours: float) -> Work:
    return Work(work.load + changeover_hours, work.filling, work.planned)


@callee
def job_work(week: Week, site: int, job: int) -> Work:
    """Without a changeover."""
    return Work(week.fill_hours[site, job], week.fill_hours[site, job], 1 - week.is_firm[job])


@callee
def block_work(week: Week, line: Ints, block: Block, site: int) -> Work:
    """What a block would be on `site`, without its first changeover."""
    table, work = week.table[site], Work(0.0, 0.0, 0)
    for position in range(block.start, block.stop):
        job = line[block.site, position]
        work = plus(work, job_work(week, site, job))
        if position > block.start:
            work = longer(work, week.changeovers[table, line[block.site, position - 1], job])
    return work


@callee
def site_cost(search: Search, site: int, work: Work) -> float:
    """The hours of a site with this work, plus its penalties."""
    week, weights = search.week, search.weights
    cost = load = work.load
    regular = week.regular[site]
    if load > regular + HOURS_TOLERANCE:
        hours = week.hours[site]
        if load > hours + HOURS_TOLERANCE:
            cost += (load - hours) * (weights.overload if work.planned else weights.overtime)
        if week.extra_price[site]:
            cost += (load - regular) * week.extra_price[site] * weights.extra_cost
    if weights.below_minimum:
        cost += max(0.0, week.minimum[site] - work.filling) * weights.below_minimum
    if load > weights.target:
        cost += (load - weights.target) * weights.above_target
    if weights.imbalance:
        cost += weights.imbalance * load * load / (regular + CLOSED_HOURS)
    return cost


@callee
def current_cost(search: Search, site: int) -> float:
    return site_cost(search, site, work_of(search.current, site))


@callee
def detour(week: Week, site: int, before: int, first: int, last: int, after: int) -> float:
    """The changeover hours added by running jobs `first` to `last` between two neighbours."""
    hours, table = week.changeovers, week.table[site]
    return hours[table, before, first] + hours[table, last, after] - hours[table, before, after]


@callee
def best_gap(search: Search, out: Block, first: int, last: int, barred: int) -> tuple[float, int]:
    """The least detour for jobs `first` to `last` in a line without `out`, and its position.

    Positions count in the shortened line. Position `barred` is not considered.
    """
    line, site, length = search.current.line, out.site, out.stop - out.start
    least, best, before = np.inf, 0, line[site, 0]
    for position in range(1, search.current.size[site] - length + 2):
        after = line[site, position + length if position >= out.start else position]
        hours = detour(search.week, site, before, first, last, after)
        if hours < least and position != barred:
            least, best = hours, position
        before = after
    return least, best


@callee
def _best_gap_for(search: Search, out: Block, coming: Block) -> tuple[float, int]:
    if coming.stop == coming.start:
        return 0.0, 1
    line, barred = search.current.line, out.start if out.site == coming.site else 0
    first, last = line[coming.site, coming.start], line[coming.site, coming.stop - 1]
    return best_gap(search, out, first, last, barred)


@callee
def _work_without(week: Week, schedule: Schedule, block: Block, work: Work) -> Work:
    """What a site has left without a block, whose own work there is `work`."""
    site, line = block.site, schedule.line
    if block.stop > block.start:
        before, after = line[site, block.start - 1], line[site, block.stop]
        first, last = line[site, block.start], line[site, block.stop - 1]
        work = longer(work, detour(week, site, before, first, last, after))
    return minus(work_of(schedule, site), work)


@callee
def evaluate_trade(
    search: Search, one: Block, other: Block, limit: float
) -> tuple[float, int, int]:
    """The change in cost if two sites trade blocks, and the best position for each arrival.

    Gives inf at once if the blocks' own hours bring the change to `limit`. That is a shortcut for
    random moves: it overlooks the few arrivals that shorten a changeover.
    """
    week, current = search.week, search.current
    arriving = block_work(week, current.line, other, one.site)
    other_arriving = block_work(week, current.line, one, other.site)
    if arriving.load + other_arriving.load == np.inf:
        return np.inf, 0, 0
    leaving = block_work(week, current.line, one, one.site)
    other_leaving = block_work(week, current.line, other, other.site)
    work = plus(_work_without(week, current, one, leaving), arriving)
    other_work = plus(_work_without(week, current, other, other_leaving), other_arriving)
    now = current_cost(search, one.site) + current_cost(search, other.site)
    at_least = site_cost(search, one.site, work) + site_cost(search, other.site, other_work)
    if not at_least - now < limit:
        return np.inf, 0, 0
    hours, position = _best_gap_for(search, one, other)
    other_hours, other_position = _best_gap_for(search, other, one)
    cost = site_cost(search, one.site, longer(work, hours))
    cost += site_cost(search, other.site, longer(other_work, other_hours))
    return cost - now, position, other_position


@callee
def evaluate_shift(search: Search, block: Block) -> tuple[float, int]:
    """The change in cost if a block moves to the best other position of its own line."""
    week, current, site = search.week, search.current, block.site
    hours, position = _best_gap_for(search, block, block)
    moved = block_work(week, current.line, block, site)
    load = _work_without(week, current, block, moved).load + moved.load + hours
    cost = site_cost(search, site, Work(load, current.filling[site], current.planned[site]))
    return cost - current_cost(search, site), position


@callee
def cheapest_insertion(search: Search, job: int) -> tuple[int, int]:
    """The site and position at which a job that is on no line adds the least cost."""
    least, best = np.inf, (-1, 0)
    for site in range(len(search.current.size)):
        if search.week.fill_hours[site, job] == np.inf:
            continue
        work = plus(work_of(search.current, site), job_work(search.week, site, job))
        now = current_cost(search, site)
        if site_cost(search, site, work) - now < least:
            hours, position = best_gap(search, Block(site, 1, 1), job, job, 0)
            change = site_cost(search, site, longer(work, hours)) - now
            if change < least:
                least, best = change, (site, position)
    return best


@callee
def measure(week: Week, schedule: Schedule, site: int) -> None:
    """Work out a site's load afresh, so that rounding errors never add up."""
    line, whole = schedule.line, Block(site, 1, schedule.size[site] + 1)
    hours, schedule.filling[site], schedule.planned[site] = block_work(week, line, whole, site)
    schedule.load[site] = week.changeovers[week.table[site], line[site, 0], line[site, 1]] + hours


@callee
def copy_line(source: Schedule, target: Schedule, site: int) -> None:
    for position in range(source.size[site] + 2):
        target.line[site, position] = source.line[site, position]
    target.size[site] = source.size[site]
    target.load[site], target.filling[site], target.planned[site] = work_of(source, site)


@callee
def cut(schedule: Schedule, block: Block) -> None:
    """Take a block out of its line, which then needs measuring."""
    site, length = block.site, block.stop - block.start
    for position in range(block.stop, schedule.size[site] + 2):
        schedule.line[site, position - length] = schedule.line[site, position]
    schedule.size[site] -= length


@callee
def _make_room(schedule: Schedule, site: int, start: int, length: int) -> None:
    for position in range(schedule.size[site] + 1, start - 1, -1):
        schedule.line[site, position + length] = schedule.line[site, position]
    schedule.size[site] += length


@callee
def insert(week: Week, schedule: Schedule, site: int, position: int, job: int) -> None:
    _make_room(schedule, site, position, 1)
    schedule.line[site, position] = job
    measure(week, schedule, site)


@callee
def _replace(search: Search, out: Block, source: Ints, coming: Block, position: int) -> None:
    """Take `out` from its line, and put a block of `source` at `position` in what is left."""
    current, length = search.current, coming.stop - coming.start
    cut(current, out)
    _make_room(current, out.site, position, length)
    for offset in range(length):
        current.line[out.site, position + offset] = source[coming.site, coming.start + offset]
    measure(search.week, current, out.site)


@callee
def trade(search: Search, one: Block, other: Block, position: int, other_position: int) -> None:
    copy_line(search.current, search.saved, one.site)
    _replace(search, one, search.current.line, other, position)
    _replace(search, other, search.saved.line, one, other_position)


@callee
def shift(search: Search, block: Block, position: int) -> None:
    copy_line(search.current, search.saved, block.site)
    _replace(search, block, search.saved.line, block, position)
