"""Which edit to try: any at all to start a move, and then those that may mend it."""

from typing import NamedTuple

import numpy as np
from numba import int64

from models.core.compiling import callee, random_int, random_share
from models.lot_sizing.decomposition.annealing.edits import some_fills
from models.lot_sizing.decomposition.annealing.lines import job_in
from models.lot_sizing.decomposition.annealing.state import START, State
from models.lot_sizing.decomposition.annealing.upsets import Upset
from models.lot_sizing.parts.rules import NONE
from models.lot_sizing.tuning import (
    FURTHEST_SHIFT,
    MEND_BY_SHIFT,
    MEND_BY_TRADE,
    REPLANS,
    RESIZES,
    SHIFTS,
    TRADES_OF_RUNS,
)

NOTHING, REPLAN, SHIFT, RESIZE, TRADE = range(5)


class Edit(NamedTuple):
    kind: int
    product: int
    week: int  # of one of its fills, or START
    fills: int  # how many in a row it concerns; a trade of more than one is by runs
    amount: float  # the weeks of a shift, the jars of a resize, or the site of a trade


@callee
def first_edit(state: State, product: int, week: int, heat: float, reach: float) -> Edit:
    rng = state.rng
    draw, size, sign = random_share(rng), random_share(rng), 2 * random_int(rng, 2) - 1
    kind, fills, amount = NOTHING, some_fills(state), 0.0
    if draw < REPLANS:
        kind = REPLAN
    elif draw < REPLANS + SHIFTS:
        kind, amount = SHIFT, sign * np.floor(1 + (FURTHEST_SHIFT + 0.5) * size**4)
    elif week != START and draw < REPLANS + SHIFTS + RESIZES:
        fill, least = state.cells[product, week], max(state.products[product].lot_multiple, reach)
        kind, amount = RESIZE, state.cells[product, fill.after].needed - fill.supply
        if size > 0.1:
            amount = sign * least * (fill.jars / least) ** (random_share(rng) ** 2)
    elif week != START and state.weeks[week].hour_price > 1e-3 * heat:
        kind, fills = TRADE, 1 + (size < TRADES_OF_RUNS)
        amount = 1.0 * random_int(rng, len(state.table))
    return Edit(int64(kind), product, week, fills, amount)


@callee
def mending_edit(state: State, upset: Upset) -> Edit:
    """A job of about the right size goes from source to target, or one is resized or traded."""
    rng, site, one = state.rng, upset.site, int64(1)
    kind = SHIFT if random_share(rng) < MEND_BY_SHIFT else RESIZE
    if site != NONE and random_share(rng) < MEND_BY_TRADE:
        kind = TRADE
    is_over = upset.surplus > 0
    week = upset.source if is_over or kind == SHIFT else upset.target
    product = job_in(state, week, site if is_over or kind == RESIZE else int64(NONE))
    if product == NONE:
        return Edit(int64(NOTHING), product, week, one, 0.0)
    fill, jars = state.cells[product, week], -upset.surplus
    if site != NONE:
        jars /= state.hours_per_jar[product, site]
    amount = jars * (0.3 + 0.8 * random_share(rng))
    if kind == TRADE:
        amount = 1.0 * (random_int(rng, len(state.table)) if is_over else site)
    elif kind == SHIFT:
        week, amount = int64(fill.before), 1.0 * (upset.target - upset.source)
        if not amount or abs(fill.jars - abs(jars)) > abs(jars) / 2:
            kind = NOTHING
    else:
        if fill.before != START and random_int(rng, 2):  # the fill before it makes up for it
            week, amount = int64(fill.before), -amount
        amount -= state.products[product].lot_multiple / 2  # lots are rounded up
    return Edit(int64(kind), product, week, one, amount)
