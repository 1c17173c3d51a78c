"""What a move has upset, and whether mending that could still make it pay."""

from typing import NamedTuple

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int
from models.lot_sizing.decomposition.annealing.gauges import line_of, strain, too_much, uses_of
from models.lot_sizing.decomposition.annealing.lines import hours_of
from models.lot_sizing.decomposition.annealing.state import State
from models.lot_sizing.parts.rules import NONE
from models.lot_sizing.tuning import FURTHEST_SHIFT, HOPED_STRAIN


class Upset(NamedTuple):
    """Of the gauges that a move has touched: their strain, and the flow that would ease it most."""

    strain: float
    source: int  # a week
    target: int
    site: int  # NONE unless the worst gauge is a line
    surplus: float  # of the worst gauge; negative if that is in the target week


@callee
def regret(state: State, first: int, count: int, cost: float) -> float:
    """About the least that changes of this own `cost` could come to, once all is mended."""
    for at in range(first, count):
        change = state.changes[at]
        week, product = state.weeks[change.week], change.product
        jars, job = change.jars - change.old_jars, state.jobs[change.week, product]
        cost += jars * state.gauges[change.week].price
        for use in uses_of(state, product, change.week):
            cost += jars * state.uses[use].factor * state.gauges[state.uses[use].total].price
        if week.hour_price > 0 and change.old_jars:
            hours = jars * state.hours_per_jar[product, job.site]
            if not change.jars:
                hours = -hours_of(state, change.week, product, change.old_jars)
            cost += hours * state.gauges[line_of(state, change.week, int64(job.site))].price
        elif week.hour_price > 0:
            hours = jars * state.products[product].hours_per_jar
            cost += week.hour_price * (hours + state.changeovers[0, NONE, job.family])
        cost -= HOPED_STRAIN * week.strain
    return cost


@callee
def upset_by(state: State, count: int) -> Upset:
    weeks = len(state.weeks)
    all_strain = over = under = surplus = 0.0
    source = target = worst_site = int64(NONE)
    for at in range(count):
        change = state.changes[at]
        # A traded job touches two lines, and any other change one line and its totals.
        is_traded, uses = change.site >= 0, uses_of(state, change.product, change.week)
        for turn in range(2 if is_traded else 2 + len(uses)):
            site = int64(state.jobs[change.week, change.product].site)
            if turn:
                site = int64(change.old_site if is_traded else NONE)
            total, unit = int64(change.week), 1.0
            if turn > 1:
                term = state.uses[uses.start + turn - 2]
                total, unit = int64(term.total), term.factor
            gauge = state.gauges[total if site == NONE else line_of(state, change.week, site)]
            here, off = strain(gauge), too_much(gauge) / unit
            all_strain += here
            if here > max(over, under):
                surplus, worst_site = off, site
            if off > 0 and here > over:
                over, source = here, int64(change.week)
            elif off < 0 and here > under:
                under, target = here, int64(change.week)
    if min(source, target) == NONE or not 0 < abs(target - source) <= FURTHEST_SHIFT:
        step = 2 * random_int(state.rng, 2) - 1
        if surplus > 0:
            target = source + step
        else:
            source = min(max(target + step, 0), weeks - 1)
    return Upset(all_strain if surplus else -np.inf, source, target, worst_site, surplus)
