"""Settling: with every job in its place in a line, find the best quantities for those places."""

import numpy as np

from models.arrays import Floats, Ints
from models.limits import Clock
from models.lot_sizing.dive import dive, whole_lots
from models.lot_sizing.fitting import cut_overtime
from models.lot_sizing.line_capacity import LineCapacity
from models.lot_sizing.pricing import Prices
from models.lot_sizing.relaxation import PriceBox, Relaxation
from models.lot_sizing.root import Root
from models.lot_sizing.shared_limits import SharedLimits
from models.plan import Plan

_MOST_FREE_PRODUCTS = 400
_TOLERANCE = 2e-5  # of the avoidable cost


def settle(root: Root, packed: Plan, row_prices: Floats, dice: np.random.Generator, clock: Clock, may_join=False, budget=0.0) -> Plan:
    """A valid plan from one that may overfill its sites. `row_prices` are by the root's rows."""
    problem, pricer = root.problem, root.pricer
    lines = LineCapacity(problem, packed, dice, may_join=may_join)
    limits = SharedLimits(problem, lines.capacity)
    pooled = root.limits.capacity
    by_site = root.limits.prices(row_prices).hours[:, pooled.pool_of] * pooled.speed
    centre = np.concatenate([row_prices[~root.limits.is_hours], by_site.ravel()])
    box = PriceBox(centre, root.usual_prices(limits) + 0.1 * centre)
    start = pricer.proposals(root.everyone, packed.fills, lines.sites)
    free = np.sort(dice.permutation(root.everyone)[:_MOST_FREE_PRODUCTS])
    relaxation = Relaxation(pricer, limits, start, box, root.solver, free)
    if may_join:
        relaxation.optimise(clock, budget/10, 25)
        chosen = dive(relaxation, relaxation.bound, budget, dice, clock)
    else:
        relaxation.hold(start[free])
        chosen = whole_lots(relaxation, _TOLERANCE * root.avoidable, clock)
    return cut_overtime(problem, pricer, Plan(chosen.fills, lines.lines(chosen)))
