"""Which edit to try: a random one to start a move, and then those that may repair it."""

from typing import NamedTuple

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.lines import random_job
from models.lot_sizing.decomposition.annealing.penalties import (
    deviation,
    excess_penalty,
    line_of,
    uses_of,
)
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.parts.data import NONE

NOTHING, REOPTIMISE, SHIFT, RESIZE, EXCHANGE, KEEP_PACE = range(6)


class Edit(NamedTuple):
    kind: int
    product: int
    week: int  # of one of its fills, or START
    fills: int  # how many in a row it concerns; an exchange of more than one moves whole runs
    amount: float  # the weeks of a shift, the jars of a resize, or the site of an exchange


class Violation(NamedTuple):
    """What a move has done to the constraints that it touched, and how best to repair that."""

    excess_penalty: float  # of all of them: the most that a repair could save
    source: int  # a week with too much
    target: int  # a week with too little
    site: int  # NONE unless the worst constraint is a line's
    surplus: float  # of the worst constraint; negative if that is in the target week


@callee
def first_edit(state: State, product: int, week: int, threshold: float, min_resize: float) -> Edit:
    """The powers of random shares make small edits far more likely than large ones."""
    rng, params = state.rng, state.params
    draw, size, sign = random_share(rng), random_share(rng), 2 * random_int(rng, 2) - 1
    fills = 1 + int(random_share(rng) ** 4 * 3.99) if random_int(rng, 2) else 1  # at most 4
    kind, amount, up_to_shift = NOTHING, 0.0, params.reoptimise_chance + params.shift_chance
    if draw < params.reoptimise_chance:
        kind, fills = REOPTIMISE, 1 + random_int(rng, params.reoptimised_fills)
    elif draw < up_to_shift:
        kind, amount = SHIFT, sign * np.floor(1 + (params.max_shift + 0.5) * size**4)
    elif week != START and draw < up_to_shift + params.resize_chance:
        fill = state.cells[product, week]
        kind, amount = RESIZE, state.cells[product, fill.after].needed - fill.supply
        if size > params.exact_resize_chance:
            least = max(state.products[product].lot_multiple, min_resize)
            amount = sign * least * (fill.jars / least) ** (random_share(rng) ** 2)
    elif week != START and state.weeks[week].hour_price > params.exchange_min_price * threshold:
        kind, fills = EXCHANGE, 1 + (size < params.run_exchange_chance)
        amount = 1.0 * random_int(rng, len(state.table))
    return Edit(int64(kind), product, week, fills, amount)


@callee
def part_edit(state: State, part: int, first: int, last: int, kind: int) -> Edit:
    """Of the fills that serve a part's weeks from `first` to `last`."""
    cells, end = state.cells, len(state.weeks)
    week = int64(cells[part, min(first, end)].before)
    fills, after = int64(0), int64(cells[part, week].after)
    while after < end and after <= last + 1:
        fills, after = fills + 1, int64(cells[part, after].after)
    return Edit(kind, part, week, fills, 0.0)


@callee
def repair_edit(state: State, violation: Violation) -> Edit:
    """Shift a job of about the right size from source to target, or resize or exchange one."""
    rng, params, site, one = state.rng, state.params, violation.site, int64(1)
    kind = SHIFT if random_share(rng) < params.repair_shift_chance else RESIZE
    if site != NONE and random_share(rng) < params.repair_exchange_chance:
        kind = EXCHANGE
    is_over = violation.surplus > 0
    week = violation.source if is_over or kind == SHIFT else violation.target
    product = random_job(state, week, site if is_over or kind == RESIZE else int64(NONE))
    if product == NONE:
        return Edit(int64(NOTHING), product, week, one, 0.0)
    fill, jars = state.cells[product, week], -violation.surplus
    if site != NONE:
        jars /= state.hours_per_jar[product, site]
    amount = jars * (params.min_repair + params.repair_spread * random_share(rng))
    if kind == EXCHANGE:
        amount = 1.0 * (random_int(rng, len(state.table)) if is_over else site)
    elif kind == SHIFT:
        week, amount = int64(fill.before), 1.0 * (violation.target - violation.source)
        if not amount or abs(fill.jars - abs(jars)) > abs(jars) / 2:
            kind = NOTHING
    else:
        if fill.before != START and random_int(rng, 2):  # the fill before it makes up for it
            week, amount = int64(fill.before), -amount
        amount -= state.products[product].lot_multiple / 2  # lots are rounded up
    return Edit(int64(kind), product, week, one, amount)


@callee
def violation_of(state: State, count: int) -> Violation:
    """Of the first `count` changes."""
    excess = over = under = surplus = 0.0
    source = target = worst_site = int64(NONE)
    for at in range(count):
        change = state.changes[at]
        # An exchanged job touches two lines, and any other change one line and its totals.
        is_exchanged, uses = change.site >= 0, uses_of(state, change.product, change.week)
        for turn in range(2 if is_exchanged else 2 + len(uses)):
            site = int64(state.jobs[change.week, change.product].site)
            if turn:
                site = int64(change.old_site if is_exchanged else NONE)
            total, unit = int64(change.week), 1.0
            if turn > 1:
                term = state.uses[uses.start + turn - 2]
                total, unit = int64(term.total), term.factor
            index = total if site == NONE else line_of(state, change.week, site)
            constraint = state.constraints[index]
            here, off = excess_penalty(constraint), deviation(constraint) / unit
            excess += here
            if here > max(over, under):
                surplus, worst_site = off, site
            if off > 0 and here > over:
                over, source = here, int64(change.week)
            elif off < 0 and here > under:
                under, target = here, int64(change.week)
    if min(source, target) == NONE or not 0 < abs(target - source) <= state.params.max_shift:
        step = 2 * random_int(state.rng, 2) - 1
        if surplus > 0:
            target = source + step
        else:
            source = min(max(target + step, 0), len(state.weeks) - 1)
    return Violation(excess if surplus else -np.inf, source, target, worst_site, surplus)
