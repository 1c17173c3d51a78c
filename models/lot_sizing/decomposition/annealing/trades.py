"""Edits that leave the fills as they are, and trade jobs between two lines of a week."""

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.gauges import line_of
from models.lot_sizing.decomposition.annealing.lines import job_in, may_move
from models.lot_sizing.decomposition.annealing.state import State
from models.lot_sizing.decomposition.annealing.stretches import note
from models.lot_sizing.parts.rules import NONE

LONGEST_RUN = 8


@callee
def traded(state: State, count: int, product: int, week: int, site: int, by_runs: bool) -> int:
    """Send a job to another site, in return for the one that evens the two lines out best.

    `by_runs` sends its neighbours of the same family along. Returns the new count of changes.
    """
    jobs, first, own = state.jobs, count, int64(state.jobs[week, product].site)
    here, there = state.gauges[line_of(state, week, own)], state.gauges[line_of(state, week, site)]
    if site == own or state.hours_per_jar[product, site] == np.inf:
        return count
    count = _send(state, count, product, week, site, by_runs)
    if by_runs and random_int(state.rng, 2):
        other = job_in(state, week, site)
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
    """A run starts with the first of its family, and may go on for as long as it needs no clean."""
    jobs, hours, family = state.jobs, state.changeovers, state.jobs[week, job].family
    goes_on = by_runs and random_int(state.rng, 2)
    while by_runs and jobs[week, jobs[week, job].previous].family == family:
        job = int64(jobs[week, job].previous)
    for _ in range(LONGEST_RUN if by_runs else 1):
        if not may_move(state, week, job):
            break
        count = note(state, count, job, week, state.cells[job, week].jars)
        state.changes[count - 1].site = site
        job, before = int64(jobs[week, job].following), family
        family = jobs[week, job].family
        if family != before and not (
            goes_on and hours[0, before, family] <= hours[0, NONE, family]
        ):
            break
    return count
