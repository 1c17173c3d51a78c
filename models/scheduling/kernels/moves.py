"""The moves that the searches are made of. Each is priced from the changeovers it touches."""

import numpy as np

from models.core import Ints
from models.core.compiling import callee, kernel
from models.scheduling.kernels.draft import (
    Block,
    Draft,
    Scratch,
    Weights,
    Work,
    block_work,
    copy_line,
    current_cost,
    cut,
    detour,
    job_work,
    longer,
    make_room,
    measure,
    minus,
    plus,
    site_cost,
    work_of,
)
from models.scheduling.week import Week


@callee
def _work_without(week: Week, draft: Draft, block: Block, work: Work) -> Work:
    """What is left on a site once a block has left it, which was this `work` there."""
    site, line = block.site, draft.line
    if block.stop > block.start:
        before, after = line[site, block.start - 1], line[site, block.stop]
        first, last = line[site, block.start], line[site, block.stop - 1]
        work = longer(work, detour(week, site, before, first, last, after))
    return minus(work_of(draft, site), work)


@callee
def best_gap(
    week: Week, draft: Draft, leaving: Block, first: int, last: int, barred: int
) -> tuple[float, int]:
    """The least detour for jobs `first` to `last` in a line without `leaving`, and its position.

    Positions count in the shortened line. Position `barred` is not considered.
    """
    site, length = leaving.site, leaving.stop - leaving.start
    least, best = np.inf, 0
    before = draft.line[site, 0]
    for position in range(1, draft.size[site] - length + 2):
        after = draft.line[site, position + length if position >= leaving.start else position]
        hours = detour(week, site, before, first, last, after)
        if hours < least and position != barred:
            least, best = hours, position
        before = after
    return least, best


@callee
def _detour_of(week: Week, draft: Draft, leaving: Block, coming: Block) -> tuple[float, int]:
    if coming.stop == coming.start:
        return 0.0, 1
    first, last = draft.line[coming.site, coming.start], draft.line[coming.site, coming.stop - 1]
    barred = leaving.start if leaving.site == coming.site else 0
    return best_gap(week, draft, leaving, first, last, barred)


@callee
def price_exchange(
    week: Week, weights: Weights, draft: Draft, one: Block, other: Block, limit: float
) -> tuple[float, int, int]:
    """The change in cost if two sites trade blocks, and the best position for each arrival.

    Gives inf at once if the blocks' own hours bring the change to `limit`. That is a shortcut for
    random moves: it overlooks the few arrivals that shorten a changeover.
    """
    arriving = block_work(week, draft, other, one.site)
    other_arriving = block_work(week, draft, one, other.site)
    if arriving.load + other_arriving.load == np.inf:
        return np.inf, 0, 0
    leaving = block_work(week, draft, one, one.site)
    other_leaving = block_work(week, draft, other, other.site)
    work = plus(_work_without(week, draft, one, leaving), arriving)
    other_work = plus(_work_without(week, draft, other, other_leaving), other_arriving)
    now = current_cost(week, weights, draft, one.site)
    now += current_cost(week, weights, draft, other.site)
    at_least = site_cost(week, weights, one.site, work)
    at_least += site_cost(week, weights, other.site, other_work)
    if not at_least - now < limit:
        return np.inf, 0, 0
    hours, position = _detour_of(week, draft, one, other)
    other_hours, other_position = _detour_of(week, draft, other, one)
    cost = site_cost(week, weights, one.site, longer(work, hours))
    cost += site_cost(week, weights, other.site, longer(other_work, other_hours))
    return cost - now, position, other_position


@callee
def price_shift(week: Week, weights: Weights, draft: Draft, block: Block) -> tuple[float, int]:
    """The change in cost if a block moves to the best other position of its own line."""
    site = block.site
    hours, position = _detour_of(week, draft, block, block)
    moved = block_work(week, draft, block, site)
    load = _work_without(week, draft, block, moved).load + moved.load + hours
    cost = site_cost(week, weights, site, Work(load, draft.filling[site], draft.chosen[site]))
    return cost - current_cost(week, weights, draft, site), position


@callee
def replace(
    week: Week, draft: Draft, leaving: Block, source: Draft, coming: Block, position: int
) -> None:
    """Take `leaving` out of its line, and put a block of `source` at `position` in what is left."""
    length = coming.stop - coming.start
    cut(draft, leaving)
    make_room(draft, leaving.site, position, length)
    for offset in range(length):
        draft.line[leaving.site, position + offset] = source.line[
            coming.site, coming.start + offset
        ]
    measure(week, draft, leaving.site)


@callee
def trade(
    week: Week,
    draft: Draft,
    saved: Draft,
    one: Block,
    other: Block,
    position: int,
    other_position: int,
) -> None:
    """Make the move that `price_exchange` priced."""
    copy_line(draft, saved, one.site)
    replace(week, draft, one, draft, other, position)
    replace(week, draft, other, saved, one, other_position)


@callee
def place(
    week: Week, weights: Weights, draft: Draft, job: int, saved: Draft, touched: Ints
) -> None:
    """Put a job where it costs least. A line not yet `touched` is first copied to `saved`."""
    least, best_site, best_position = np.inf, -1, 0
    for site in range(len(draft.size)):
        if week.fill_hours[site, job] == np.inf:
            continue
        work = plus(work_of(draft, site), job_work(week, site, job))
        now = current_cost(week, weights, draft, site)
        if site_cost(week, weights, site, work) - now < least:
            hours, position = best_gap(week, draft, Block(site, 1, 1), job, job, 0)
            change = site_cost(week, weights, site, longer(work, hours)) - now
            if change < least:
                least, best_site, best_position = change, site, position
    if not touched[best_site]:
        touched[best_site] = 1
        copy_line(draft, saved, best_site)
    make_room(draft, best_site, best_position, 1)
    draft.line[best_site, best_position] = job
    measure(week, draft, best_site)


@kernel
def complete(week: Week, weights: Weights, draft: Draft, scratch: Scratch, jobs: Ints) -> None:
    """Measure a new draft, and place the jobs that it lacks one by one."""
    for site in range(len(draft.size)):
        measure(week, draft, site)
    for index in range(len(jobs)):
        place(week, weights, draft, jobs[index], scratch.saved, scratch.touched)
    for site in range(len(draft.size)):
        scratch.touched[site] = 0
