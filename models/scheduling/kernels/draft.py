"""A schedule in the making, and the kernels that measure and edit it."""

from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Lines
from models.core.compiling import callee
from models.scheduling.week import CLOSED_HOURS, Score, Week

LEAST_IMPROVEMENT = 1e-8  # a smaller fall in cost could be rounding error, and a descent would loop


class Draft(NamedTuple):
    """Each line has `Week.clean` before its first job and after its last, so jobs start at 1."""

    line: Ints  # by site and position
    size: Ints  # jobs, by site
    load: Floats  # hours, by site
    filling: Floats  # the same without changeovers
    chosen: Ints  # jobs that are not firm, by site

    def lines(self) -> Lines:
        return tuple(
            tuple(line[1 : size + 1].tolist())
            for line, size in zip(self.line, self.size, strict=True)
        )

    def copy(self) -> "Draft":
        return Draft._make(field.copy() for field in self)


class Work(NamedTuple):
    """What a line, or part of one, amounts to."""

    load: float
    filling: float
    chosen: int


class Block(NamedTuple):
    """Neighbouring jobs of one line, from position `start` to before `stop`; it may be empty."""

    site: int
    start: int
    stop: int


class Weights(NamedTuple):
    """A search minimises the sum over sites of these weights times what they name."""

    overfull: float
    overtime: float
    extra_cost: float  # overtime counts towards it, so that it is always dearer
    below_minimum: float
    above_target: float = 0.0  # hours beyond `target`, which is how a search lowers the makespan
    target: float = np.inf
    unevenness: float = 0.0


class Scratch(NamedTuple):
    saved: Draft  # lines as they were before a move
    touched: Ints  # by site: whether `saved` holds its line
    loose: Ints  # jobs that are on no line


def new_scratch(week: Week) -> Scratch:
    return Scratch(
        draft_of(week, ()), np.zeros(week.sites, np.int64), np.zeros(week.jobs, np.int64)
    )


def draft_of(week: Week, lines: Lines) -> Draft:
    """The lines as a draft that is yet to be measured."""
    draft = Draft(
        np.full((week.sites, week.jobs + 2), week.clean, dtype=np.int64),
        np.zeros(week.sites, dtype=np.int64),
        np.zeros(week.sites),
        np.zeros(week.sites),
        np.zeros(week.sites, dtype=np.int64),
    )
    for site, line in enumerate(lines):
        draft.line[site, 1 : len(line) + 1] = line
        draft.size[site] = len(line)
    return draft


@callee
def work_of(draft: Draft, site: int) -> Work:
    return Work(draft.load[site], draft.filling[site], draft.chosen[site])


@callee
def plus(work: Work, more: Work) -> Work:
    return Work(work.load + more.load, work.filling + more.filling, work.chosen + more.chosen)


@callee
def minus(work: Work, less: Work) -> Work:
    return Work(work.load - less.load, work.filling - less.filling, work.chosen - less.chosen)


@callee
def longer(work: Work, changeover_hours: float) -> Work:
    return Work(work.load + changeover_hours, work.filling, work.chosen)


@callee
def free_hours(week: Week, site: int) -> float:
    """What a site can work at no cost."""
    return week.regular[site] if week.price[site] else week.hours[site]


@callee
def site_cost(week: Week, weights: Weights, site: int, work: Work) -> float:
    """What a search charges for a site with this work."""
    cost = load = work.load
    regular = week.regular[site]
    if load > regular + HOURS_TOLERANCE:
        hours = week.hours[site]
        if load > hours + HOURS_TOLERANCE:
            cost += (load - hours) * (weights.overfull if work.chosen else weights.overtime)
        if week.price[site]:
            cost += (load - regular) * week.price[site] * weights.extra_cost
    if weights.below_minimum:
        cost += max(0.0, week.minimum[site] - work.filling) * weights.below_minimum
    if load > weights.target:
        cost += (load - weights.target) * weights.above_target
    if weights.unevenness:
        cost += weights.unevenness * load * load / (regular + CLOSED_HOURS)
    return cost


@callee
def current_cost(week: Week, weights: Weights, draft: Draft, site: int) -> float:
    return site_cost(week, weights, site, work_of(draft, site))


@callee
def job_work(week: Week, site: int, job: int) -> Work:
    """Without a changeover."""
    return Work(week.fill_hours[site, job], week.fill_hours[site, job], 1 - week.is_firm[job])


@callee
def block_work(week: Week, draft: Draft, block: Block, site: int) -> Work:
    """What a block is on `site`, without its first changeover."""
    table, work = week.table[site], Work(0.0, 0.0, 0)
    for position in range(block.start, block.stop):
        job = draft.line[block.site, position]
        work = plus(work, job_work(week, site, job))
        if position > block.start:
            work = longer(work, week.changeovers[table, draft.line[block.site, position - 1], job])
    return work


@callee
def detour(week: Week, site: int, before: int, first: int, last: int, after: int) -> float:
    """The changeover hours added by running jobs `first` to `last` between two neighbours."""
    table = week.table[site]
    return (
        week.changeovers[table, before, first]
        + week.changeovers[table, last, after]
        - week.changeovers[table, before, after]
    )


@callee
def measure(week: Week, draft: Draft, site: int) -> None:
    """Work out a site's load afresh, so that rounding errors never add up."""
    whole = Block(site, 1, draft.size[site] + 1)
    hours, draft.filling[site], draft.chosen[site] = block_work(week, draft, whole, site)
    first = week.changeovers[week.table[site], draft.line[site, 0], draft.line[site, 1]]
    draft.load[site] = first + hours


@callee
def copy_line(source: Draft, target: Draft, site: int) -> None:
    for position in range(source.size[site] + 2):
        target.line[site, position] = source.line[site, position]
    target.size[site] = source.size[site]
    target.load[site] = source.load[site]
    target.filling[site] = source.filling[site]
    target.chosen[site] = source.chosen[site]


@callee
def copy_draft(source: Draft, target: Draft) -> None:
    for site in range(len(source.size)):
        copy_line(source, target, site)


@callee
def cut(draft: Draft, block: Block) -> None:
    """Take a block out of its line, which then needs measuring."""
    site, length = block.site, block.stop - block.start
    for position in range(block.stop, draft.size[site] + 2):
        draft.line[site, position - length] = draft.line[site, position]
    draft.size[site] -= length


@callee
def make_room(draft: Draft, site: int, start: int, length: int) -> None:
    """Free `length` positions from `start` on, for the caller to fill and then measure."""
    for position in range(draft.size[site] + 1, start - 1, -1):
        draft.line[site, position + length] = draft.line[site, position]
    draft.size[site] += length


@callee
def score_draft(week: Week, draft: Draft) -> Score:
    overfull = overtime = cost = below = longest = total = extra = unevenness = 0.0
    for site in range(len(draft.size)):
        load, regular = draft.load[site], week.regular[site]
        if load > regular + HOURS_TOLERANCE:
            hours = week.hours[site]
            if load > hours + HOURS_TOLERANCE:
                if draft.chosen[site]:
                    overfull += load - hours
                else:
                    overtime += load - hours
            extra += min(load, hours) - regular
            cost += (min(load, hours) - regular) * week.price[site]
        if week.minimum[site] - draft.filling[site] > HOURS_TOLERANCE:
            below += week.minimum[site] - draft.filling[site]
        if load > longest:
            longest = load
        total += load
        unevenness += load * load / (regular + CLOSED_HOURS)
    objective = longest if week.makespan else total
    return Score(overfull, overtime, cost, below, objective, total, extra, unevenness)


@callee
def beats(score: Score, other: Score) -> bool:
    """`Score.beats`, for kernels."""
    for field in range(len(score)):
        if abs(score[field] - other[field]) > HOURS_TOLERANCE:
            return score[field] < other[field]
    return False
