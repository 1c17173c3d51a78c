"""Settling: pack the weeks and trim the quantities in turn, until every site's jobs fit."""

from contextlib import suppress

import numpy as np

from models.arrays import Ints
from models.limits import Clock, OutOfTimeError
from models.lot_sizing.decomposition.root import Root
from models.lot_sizing.decomposition.trimming import trim
from models.lot_sizing.fitting import cut_overtime, pack_weeks, places
from models.plan import Plan
from models.solvers import SolverError

_SAMPLED_PRODUCTS = 400  # enough to smooth the weeks, however many there are
_SAMPLED_PER_WEEK = 30
# Trimming against a week's pooled hours leaves packing to share them out, which wastes fewest.
_IS_POOLED_BY_TURN = (True, True, False, False)


def settle(root: Root, fills: Ints, start: Plan, dice: np.random.Generator, clock: Clock) -> Plan:
    """A valid plan close to fills that may overfill the sites and break the smoothing band."""

    def packed(fills: Ints, start: Plan) -> Plan:
        return pack_weeks(root.problem, fills, start.lines, dice, 1.0, root.threads, clock)

    def fits(plan: Plan) -> bool:
        return bool((places(root.problem, plan)[1] >= 0).all())

    plan = packed(fills, start)
    with suppress(OutOfTimeError, SolverError):
        for is_pooled in _IS_POOLED_BY_TURN:
            plan = _trimmed(root, plan, is_pooled, dice, clock)
            if fits(plan) or fits(plan := packed(plan.fills, plan)):
                return plan
    return cut_overtime(root.problem, root.pricer, plan)


def use_spare_hours(root: Root, plan: Plan, dice: np.random.Generator, clock: Clock) -> Plan:
    """Pack a valid plan tighter, and let its fills grow into the minutes that are left."""
    clock.check()
    packed = pack_weeks(root.problem, plan.fills, plan.lines, dice, 2.0, root.threads, clock)
    return cut_overtime(root.problem, root.pricer, _trimmed(root, packed, False, dice, clock))


def _trimmed(
    root: Root, plan: Plan, is_pooled: bool, dice: np.random.Generator, clock: Clock
) -> Plan:
    sites, spare = places(root.problem, plan)
    is_free = ((spare[np.arange(len(spare)), sites] < 0) & (sites >= 0)).sum(axis=1) > 0
    order = dice.permutation(root.everyone)
    is_free[order[:_SAMPLED_PRODUCTS]] = True
    # A week of a few large fills could be missed by the sample.
    fills = sites[order] >= 0
    is_free[order] |= (fills & (np.cumsum(fills, axis=0) <= _SAMPLED_PER_WEEK)).sum(axis=1) > 0
    sites[~is_free] = -1
    return Plan(trim(root, plan.fills, sites, spare, is_pooled, clock), plan.lines)
