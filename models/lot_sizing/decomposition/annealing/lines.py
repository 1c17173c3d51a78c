"""The sites' lines: taking jobs off them, and finding each job its best place."""

import numpy as np
from numba import int64

from models.core import HOURS_TOLERANCE
from models.core.compiling import callee, random_int
from models.lot_sizing.decomposition.annealing.penalties import level_of, line_of, penalty
from models.lot_sizing.decomposition.annealing.state import ANY_SITE, Record, State
from models.lot_sizing.parts.data import NONE


@callee
def change_lines(state: State, first: int, count: int, allowed: float) -> float:
    """Carry the changes out, and return what they add to the penalties.

    If that is more than `allowed`, the lines stay as they were and the result is infinite.
    """
    changes, added = state.changes, 0.0
    for at in range(first, count):
        change = changes[at]
        job = state.jobs[change.week, change.product]
        change.old_site, change.old_previous = job.site, job.previous
        if change.old_jars:
            if change.jars and change.site == NONE:
                added += _resize(state, change, change.jars - change.old_jars)
            else:
                added += _take_off(state, change.week, change.product, change.old_jars)
    placed = first
    while placed < count and added < allowed:
        change = changes[placed]
        if change.site != NONE:
            site, previous = _best_place(state, change, allowed - added)
            if site == NONE:
                added = np.inf
                break
            added += _put_on(state, change.week, change.product, change.jars, site, previous)
        placed += 1
    if added < allowed:
        return added
    restore_lines(state, first, placed, count)
    return np.inf


@callee
def restore_lines(state: State, first: int, placed: int, count: int) -> None:
    """Undo one call of `change_lines`, which had got as far as `placed`."""
    changes = state.changes
    for at in range(placed - 1, first - 1, -1):
        if changes[at].site != NONE:
            _take_off(state, changes[at].week, changes[at].product, changes[at].jars)
    for at in range(count - 1, first - 1, -1):
        change = changes[at]
        if change.old_jars:
            if change.jars and change.site == NONE:
                _resize(state, change, change.old_jars - change.jars)
            else:
                site, previous = int64(change.old_site), int64(change.old_previous)
                _put_on(state, change.week, change.product, change.old_jars, site, previous)


@callee
def random_job(state: State, week: int, site: int) -> int:
    """A job that may move, from the line or from any if `site` is NONE. A miss gives NONE."""
    if site == NONE:
        site = random_int(state.rng, len(state.table))
        if not state.constraints[line_of(state, week, site)].jobs:
            site = site + 1 if site + 1 < len(state.table) else 0
    jobs, job = state.constraints[line_of(state, week, site)].jobs, len(state.products) + site
    for _ in range(1 + random_int(state.rng, jobs)):
        job = int64(state.jobs[week, job].following)
    return job if may_move(state, week, job) else int64(NONE)


@callee
def may_move(state: State, week: int, job: int) -> bool:
    """Whether it is a chosen fill, of a product that the present move has not edited yet."""
    is_product = job < len(state.products)
    return is_product and state.cells[job, week].jars > 0 and not state.products[job].is_edited


@callee
def _put_on(state: State, week: int, product: int, jars: float, site: int, previous: int) -> float:
    """Returns what that adds to the line's penalty, as do the next two."""
    jobs, job = state.jobs, state.jobs[week, product]
    job.site, job.previous, job.following = site, previous, jobs[week, previous].following
    jobs[week, job.following].previous = jobs[week, previous].following = product
    return _load(
        state, week, site, hours_of(state, week, product, jars), int64(1), _charge(job, site)
    )


@callee
def _take_off(state: State, week: int, product: int, jars: float) -> float:
    jobs, job = state.jobs, state.jobs[week, product]
    site, hours = int64(job.site), hours_of(state, week, product, jars)
    jobs[week, job.previous].following = job.following
    jobs[week, job.following].previous = job.previous
    return _load(state, week, site, -hours, int64(-1), -_charge(job, site))


@callee
def _resize(state: State, change: Record, jars: float) -> float:
    site = int64(state.jobs[change.week, change.product].site)
    hours = jars * state.hours_per_jar[change.product, site]
    return _load(state, change.week, site, hours, int64(0), 0.0)


@callee
def hours_of(state: State, week: int, product: int, jars: float) -> float:
    """What the job adds to its line."""
    jobs, job = state.jobs, state.jobs[week, product]
    before, after = jobs[week, job.previous].family, jobs[week, job.following].family
    changeover = _between(state, state.table[job.site], before, job.family, after)
    return changeover + jars * state.hours_per_jar[product, job.site]


@callee
def _between(state: State, table: int, before: int, family: int, after: int) -> float:
    hours = state.changeovers
    return hours[table, before, family] + hours[table, family, after] - hours[table, before, after]


@callee
def _load(state: State, week: int, site: int, hours: float, jobs: int, charge: float) -> float:
    line = state.constraints[line_of(state, week, site)]
    before = penalty(line, level_of(line))
    line.level += hours
    line.jobs += jobs
    line.chosen_jobs += jobs
    line.charges += charge
    return penalty(line, level_of(line)) - before + charge


@callee
def _charge(job: Record, site: int) -> float:
    return 0.0 if site == job.kept_site else job.move_cost


@callee
def _best_place(state: State, change: Record, allowed: float) -> tuple[int, int]:
    """The site and the previous job that add least to the penalties, and then fewest hours."""
    jobs, week, sites = state.jobs, change.week, len(state.table)
    family, site = jobs[week, change.product].family, random_int(state.rng, sites)
    least, best_site, best_previous, tried = allowed, int64(NONE), int64(NONE), 0
    for _ in range(sites if change.site == ANY_SITE else 1):
        site = int64(change.site) if change.site >= 0 else site + 1 if site + 1 < sites else 0
        line, table = state.constraints[line_of(state, week, site)], state.table[site]
        hours = line.level + change.jars * state.hours_per_jar[change.product, site]
        if hours == np.inf or line.target < HOURS_TOLERANCE:
            continue
        now = penalty(line, level_of(line)) - _charge(jobs[week, change.product], site)
        if penalty(line, hours) - now < least:
            shortest, previous = shortest_changeover(state, week, site, family)
            alone = state.changeovers[table, NONE, family]
            added = penalty(line, hours + shortest) - now + 1e-9 * (shortest - alone)
            if added < least:
                least, best_site, best_previous = added, site, previous
            if added <= 0:
                break
        tried += 1
        if tried == state.params.sites_tried:
            break
    return best_site, best_previous


@callee
def shortest_changeover(state: State, week: int, site: int, family: int) -> tuple[float, int]:
    """The changeover hours that one more job adds to the line, and the job that it follows."""
    jobs, table = state.jobs, state.table[site]
    job = previous = len(state.products) + site
    before, shortest = jobs[week, job].family, np.inf
    alone = state.changeovers[table, before, family]
    for _ in range(state.constraints[line_of(state, week, site)].jobs + 1):
        following = int64(jobs[week, job].following)
        after = jobs[week, following].family
        hours = _between(state, table, before, family, after)
        if hours < shortest:
            shortest, previous = hours, job
        if hours <= alone + 1e-9:
            break
        job, before = following, after
    return shortest, previous
