"""A schedule in the making, and the kernels that measure and edit it."""

from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Ints, Lines
from models.core.compiling import callee
from models.scheduling.week import CLOSED_HOURS, Week

LEAST_IMPROVEMENT = 1e-8  # a smaller fall in cost could be rounding error, and a descent would loop


class Draft(NamedTuple):
    """Each line has `Week.clean` before its first job and after its last, so jobs start at 1."""

    line: Ints  # by site and position
    size: Ints  # jobs, by site
    load: Floats  # hours, by site
    chosen: Ints  # jobs that are not firm, by site

    def lines(self) -> Lines:
        return tuple(
            tuple(line[1 : size + 1].tolist())
            for line, size in zip(self.line, self.size, strict=True)
        )

    def copy(self) -> "Draft":
        return Draft(self.line.copy(), self.size.copy(), self.load.copy(), self.chosen.copy())


class Block(NamedTuple):
    """Neighbouring jobs of one line, from position `start` to before `stop`; it may be empty."""

    site: int
    start: int
    stop: int


class Weights(NamedTuple):
    """A search minimises the sum over sites of these weights times what they name."""

    overfull: float
    overtime: float
    above_target: float  # hours beyond `target`, which is how a search lowers the makespan
    target: float
    unevenness: float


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
        np.zeros(week.sites, dtype=np.int64),
    )
    for site, line in enumerate(lines):
        draft.line[site, 1 : len(line) + 1] = line
        draft.size[site] = len(line)
    return draft


@callee
def site_cost(week: Week, weights: Weights, site: int, load: float, chosen: int) -> float:
    """What a search charges for a site with `load` hours and `chosen` jobs that are not firm."""
    hours = week.hours[site]
    cost = load
    if load > hours + HOURS_TOLERANCE:
        cost += (load - hours) * (weights.overfull if chosen else weights.overtime)
    if load > weights.target:
        cost += (load - weights.target) * weights.above_target
    if weights.unevenness:
        cost += weights.unevenness * load * load / (hours + CLOSED_HOURS)
    return cost


@callee
def current_cost(week: Week, weights: Weights, draft: Draft, site: int) -> float:
    return site_cost(week, weights, site, draft.load[site], draft.chosen[site])


@callee
def block_hours(week: Week, draft: Draft, block: Block, site: int) -> tuple[float, int]:
    """The hours of a block on `site` without its first changeover, and its jobs not firm."""
    table, hours, chosen = week.table[site], 0.0, 0
    for position in range(block.start, block.stop):
        job = draft.line[block.site, position]
        hours += week.fill_hours[site, job]
        chosen += not week.is_firm[job]
        if position > block.start:
            hours += week.changeovers[table, draft.line[block.site, position - 1], job]
    return hours, chosen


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
    hours, draft.chosen[site] = block_hours(week, draft, Block(site, 1, draft.size[site] + 1), site)
    first = week.changeovers[week.table[site], draft.line[site, 0], draft.line[site, 1]]
    draft.load[site] = first + hours


@callee
def copy_line(source: Draft, target: Draft, site: int) -> None:
    for position in range(source.size[site] + 2):
        target.line[site, position] = source.line[site, position]
    target.size[site] = source.size[site]
    target.load[site] = source.load[site]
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
def score_draft(week: Week, draft: Draft) -> tuple[float, float, float, float, float]:
    """The fields of `Score`."""
    overfull = overtime = longest = total = unevenness = 0.0
    for site in range(len(draft.size)):
        load, hours = draft.load[site], week.hours[site]
        if load > hours + HOURS_TOLERANCE:
            if draft.chosen[site]:
                overfull += load - hours
            else:
                overtime += load - hours
        if load > longest:
            longest = load
        total += load
        unevenness += load * load / (hours + CLOSED_HOURS)
    return overfull, overtime, longest if week.makespan else total, total, unevenness


@callee
def beats(score: tuple[float, ...], other: tuple[float, ...]) -> bool:
    """`Score.beats`, for kernels."""
    for field in range(len(score)):
        if abs(score[field] - other[field]) > HOURS_TOLERANCE:
            return score[field] < other[field]
    return False
