"""The simple edits: resize or shift one product's fills, or exchange jobs between two sites.

An edit of fills writes `state.requests`, for `replace_fills`. It returns the week of the last fill
that it leaves alone, the number of requests, and the week of the next fill that it leaves alone.
If the edit is not possible, the number is NONE.
"""

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.cycles import add_change
from models.lot_sizing.decomposition.annealing.lines import may_move, random_job
from models.lot_sizing.decomposition.annealing.penalties import line_of
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.parts.data import NONE


@callee
def resize(state: State, product: int, week: int, fills: int, jars: float) -> tuple[int, int, int]:
    """Give some fills in a row more supply. The one after them makes up for it."""
    cells, end = state.cells, state.cells.shape[1] - 1
    kept, count = int64(cells[product, week].before), int64(0)
    while count < fills and week < end:
        count = _request(state, count, week, cells[product, week].supply + jars)
        week = int64(cells[product, week].after)
    return kept, count, week


@callee
def keep_pace(state: State, part: int, week: int, fills: int) -> tuple[int, int, int]:
    """Give a part's fill in `week`, and so many after it, what the kits now take more from each."""
    cells, own, end = state.cells, state.products[part], state.cells.shape[1] - 1
    kept = week if week == START else int64(cells[part, week].before)
    count = int64(0)
    for _ in range(fills + 1):
        after = int64(cells[part, week].after)
        if week != START:
            more = state.sales[part, min(after - 1 + end - own.held_weeks, end - 1)].more
            count = _request(state, count, week, cells[part, week].supply + more)
        week = after
    return kept, count, week


@callee
def shift(state: State, product: int, week: int, fills: int, by: int) -> tuple[int, int, int]:
    """Move some fills in a row, from the one after `week`, by so many weeks."""
    cells, end = state.cells, state.cells.shape[1] - 1
    kept = week if week == START else int64(cells[product, week].before)
    count, target, how = int64(0), week, random_share(state.rng)
    for moved in range(fills + 1):
        fill = cells[product, week]
        after = until = int64(fill.after)
        if moved < fills and after < end:
            until = min(after + by, end)
            if 0 <= until < end and not cells[product, until].largest_lot:
                until += 1 if by > 0 else -1  # over a holiday
        if until <= target:
            return kept, int64(NONE), after
        if week != START:
            needed, supply = cells[product, until].needed, fill.supply
            surplus = supply - cells[product, after].needed
            # The fill keeps its surplus, gives it up, or keeps its supply as far as that lasts.
            if how < state.params.shift_with_surplus:
                supply = needed + surplus
            elif how < state.params.shift_without_surplus:
                supply = needed
            elif surplus >= 0:
                supply = max(supply, needed)
            count = _request(state, count, target, supply)
        week, target = after, until
        if target == end:
            return kept, count, end
    return kept, count, week


@callee
def _request(state: State, count: int, week: int, supply: float) -> int:
    state.requests[count].week, state.requests[count].supply = week, supply
    return count + 1


@callee
def exchange(state: State, count: int, product: int, week: int, site: int, by_runs: bool) -> int:
    """Send a job to another site, in return for the one that evens the two lines out best.

    `by_runs` sends its neighbours of the same family along. Returns the new count of changes.
    """
    jobs, first, own = state.jobs, count, int64(state.jobs[week, product].site)
    here = state.constraints[line_of(state, week, own)]
    there = state.constraints[line_of(state, week, site)]
    if site == own or state.hours_per_jar[product, site] == np.inf:
        return count
    count = _send(state, count, product, week, site, by_runs)
    if by_runs and random_int(state.rng, 2):
        other = random_job(state, week, site)
        return count if other == NONE else _send(state, count, other, week, own, by_runs)
    left, reached = here.level - here.high, there.level - there.high
    for at in range(first, count):
        sent = state.changes[at]
        left -= sent.jars * state.hours_per_jar[sent.product, own]
        reached += sent.jars * state.hours_per_jar[sent.product, site]
    least, best = abs(reached - left) * random_share(state.rng), int64(NONE)
    other = int64(jobs[week, len(state.products) + site].following)
    for _ in range(there.jobs):
        jars, hours = state.cells[other, week].jars, state.hours_per_jar
        apart = abs(reached - left - jars * (hours[other, site] + hours[other, own]))
        apart *= random_share(state.rng)
        if apart < least and may_move(state, week, other):
            least, best = apart, other
        other = int64(jobs[week, other].following)
    return count if best == NONE else _send(state, count, best, week, own, False)


@callee
def _send(state: State, count: int, job: int, week: int, site: int, by_runs: bool) -> int:
    """A run starts with the first job of its family, and may go on until the next deep clean."""
    jobs, hours, family = state.jobs, state.changeovers, state.jobs[week, job].family
    goes_on = by_runs and random_int(state.rng, 2)
    while by_runs and jobs[week, jobs[week, job].previous].family == family:
        job = int64(jobs[week, job].previous)
    for _ in range(state.params.longest_run if by_runs else 1):
        if not may_move(state, week, job):
            break
        count = add_change(state, count, job, week, state.cells[job, week].jars)
        state.changes[count - 1].site = site
        job, before = int64(jobs[week, job].following), family
        family = jobs[week, job].family
        needs_no_clean = hours[0, before, family] <= hours[0, NONE, family]
        if family != before and not (goes_on and needs_no_clean):
            break
    return count
