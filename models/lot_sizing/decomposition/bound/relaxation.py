"""Column generation: the master and pricing take turns until the mix is as good as the bound."""

from dataclasses import dataclass

import numpy as np

from models.core import Clock, Floats
from models.core.budget import OutOfTimeError, SolverName
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.master import Master, Mix
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.parts.pricing import Pricer
from models.lot_sizing.parts.proposals import Proposals

_ROUNDING_ERROR = 1e-13  # of the terms in a bound, and taken off it


def proven_sum(*parts: Floats) -> float:
    terms = np.concatenate(parts)
    return float(terms.sum() - _ROUNDING_ERROR * np.abs(terms).sum())


@dataclass(frozen=True, eq=False)
class PriceBox:
    """How far the next prices may stray from the best so far. Unchecked, they swing wildly."""

    centre: Floats
    reach: Floats


class Relaxation:
    """The problem in which a product may mix proposals. `bound` is for it as now restricted."""

    def __init__(
        self,
        pricer: Pricer,
        limits: SharedLimits,
        start: Proposals,
        box: PriceBox,
        solver: SolverName,
    ) -> None:
        """`start` has one proposal for each product, in order."""
        groups = len(start) if len(start) <= tuning.MASTER_PRODUCTS else tuning.MASTER_GROUPS
        self.pricer, self.limits, self.box = pricer, limits, box
        self.product_count, self.rounds, self.cost = len(start), 0, np.inf
        self._group_of, self._least_reach = start.products % groups, box.reach
        self._master = Master(limits, self._group_of, solver)
        self._master.add(start)
        by_row = np.zeros_like(box.centre)
        self.mix = Mix(start, np.ones(len(start)), box.centre, np.zeros(groups), by_row, by_row)
        self._allowed, self._changed_bounds, self.bound = limits.allowed, False, -np.inf

    @property
    def columns(self) -> int:
        return self._master.columns_added

    def set_reserve(self, hours: Floats) -> None:
        """Leave these hours free, by week and pool."""
        self._allowed = self.limits.allowed.copy()
        self._allowed[self.limits.hour_rows] -= hours.ravel()
        self._master.set_allowed(self._allowed)
        self.bound, self._changed_bounds = -np.inf, True

    def add(self, proposals: Proposals) -> None:
        """Offer the master a proposal for every product, in order."""
        self._master.add(proposals)

    def optimise(self, clock: Clock, tolerance: float, most_rounds: int) -> None:
        """Add columns until the mix is within `tolerance` of the bound."""
        self._solve(clock)
        for _ in range(most_rounds):
            if self.cost <= self.bound + tolerance:
                break
            if not self._price(tolerance):
                break
            self._solve(clock)

    def _solve(self, clock: Clock) -> None:
        clock.check()
        lower = np.maximum(0, self.box.centre - self.box.reach)
        upper = np.minimum(self.limits.highest_price, self.box.centre + self.box.reach)
        self._master.set_price_range(lower, upper)
        mix = self._master.solve(clock.remaining, self._changed_bounds)
        if mix is None:
            raise OutOfTimeError
        self.mix, self._changed_bounds = mix, False
        self._boxed_in = (mix.over > 1e-9) & (upper < self.limits.highest_price)
        self._boxed_in |= (mix.spare > 1e-9) & (lower > 0)
        overrun = (mix.over * self.limits.highest_price).sum()
        bought = mix.extra_hour_cost + self.limits.capacity.extra.paid
        self.cost = float((mix.weights * mix.proposals.costs).sum() + overrun + bought)

    def _price(self, tolerance: float) -> bool:
        """Raise the bound and add the columns that help. Returns whether to solve again."""
        limits, prices, everyone = self.limits, self.mix.row_prices, np.arange(self.product_count)
        charged = limits.prices(prices)
        best, bounds = self.pricer.best(limits.capacity.access, charged, everyone)
        self.rounds += 1
        # Weak duality: this holds for any prices between 0 and the highest.
        bound = proven_sum(bounds, limits.refunds(prices, self._allowed))
        gain = self.mix.group_prices - np.bincount(
            self._group_of, limits.priced_costs(best, charged)
        )
        helps = gain > 1e-11 * np.abs(self.mix.group_prices) + tolerance / len(gain) / 10
        self._move_box(improved=bound > self.bound or not helps.any())
        self.bound = max(self.bound, bound)
        if self.cost - self.bound <= tolerance:
            return False
        if len(self._master.proposals) > tuning.MASTER_PROPOSALS * self.product_count:
            self._master.drop_worst(self.mix)
        self._master.add(best[helps[self._group_of]])
        return bool(helps.any() or self._boxed_in.any())

    def _move_box(self, improved: bool) -> None:
        centre, reach = self.box.centre, self.box.reach.copy()
        jars, hours = self.limits.jar_rows, self.limits.hour_rows
        if improved:
            centre = self.mix.row_prices
            narrower = np.maximum(self._least_reach + 0.3 * centre, tuning.BOX_SHRINKAGE * reach)
            reach[jars] = np.where(self._boxed_in, tuning.BOX_GROWTH * reach, narrower)[jars]
        # When hours are short their prices must rise together, a long way.
        if self._boxed_in[hours].any():
            reach[hours] *= tuning.BOX_GROWTH_FOR_HOURS
        self.box = PriceBox(centre, np.minimum(reach, self.limits.highest_price))
