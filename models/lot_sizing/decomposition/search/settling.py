"""Settling: pack the weeks and trim the quantities in turn, until every site's jobs fit."""

from contextlib import suppress

import numpy as np

from models.core import Clock, Ints, Plan
from models.core.budget import OutOfTimeError
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.search.trimming import trim
from models.lot_sizing.parts.fitting import cut_overtime, pack_weeks, places
from models.solvers import SolverError

# Trimming against a week's pooled hours leaves packing to share them out, which wastes fewest.
_IS_POOLED_BY_TURN = (True, True, False, False)


def settle(root: Root, fills: Ints, start: Plan, rng: np.random.Generator, clock: Clock) -> Plan:
    """A valid plan close to fills that may overfill the sites and break the limits on jars."""

    def packed(fills: Ints, start: Plan) -> "_Placed":
        return _Placed(
            root, pack_weeks(root.problem, fills, start.lines, rng, 1.0, root.threads, clock)
        )

    now = packed(fills, start)
    with suppress(OutOfTimeError, SolverError):
        for is_pooled in _IS_POOLED_BY_TURN:
            now = _Placed(root, now.trimmed(is_pooled, rng, clock))
            if now.fits or (now := packed(now.plan.fills, now.plan)).fits:
                return now.plan
    return cut_overtime(root.problem, root.pricer, now.plan)


def use_spare_hours(root: Root, plan: Plan, rng: np.random.Generator, clock: Clock) -> Plan:
    """Pack a valid plan tighter, and let its fills grow into the minutes that are left."""
    clock.check()
    packed = pack_weeks(root.problem, plan.fills, plan.lines, rng, 2.0, root.threads, clock)
    return cut_overtime(root.problem, root.pricer, _Placed(root, packed).trimmed(False, rng, clock))


class _Placed:
    """A plan, with the site of each fill and the hours that each site has to spare."""

    def __init__(self, root: Root, plan: Plan) -> None:
        self._root, self.plan = root, plan
        self._sites, self._spare = places(root.problem, plan)
        self.fits = bool((self._spare >= 0).all())

    def trimmed(self, is_pooled: bool, rng: np.random.Generator, clock: Clock) -> Plan:
        """Resize the fills of the products on overfull sites, and of a sample of the others."""
        sites, spare, order = self._sites, self._spare, rng.permutation(self._root.everyone)
        is_free = ((spare[np.arange(len(spare)), sites] < 0) & (sites >= 0)).sum(axis=1) > 0
        is_free[order[: tuning.TRIM_PRODUCTS]] = True
        # A week of a few large fills could be missed by the sample.
        fills = sites[order] >= 0
        is_free[order] |= (fills & (fills.cumsum(axis=0) <= tuning.TRIM_FILLS_A_WEEK)).any(axis=1)
        free = np.where(is_free[:, None], sites, -1)
        return Plan(
            trim(self._root, self.plan.fills, free, spare, is_pooled, clock), self.plan.lines
        )
