"""Column generation: the master and pricing take turns until the mix is as good as the bound."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.limits import Clock, SolverName
from models.lot_sizing.master import Master, Mix
from models.lot_sizing.pricing import Pricer
from models.lot_sizing.proposals import Proposals
from models.lot_sizing.shared_limits import SharedLimits

_MOST_PROPOSALS_PER_PRODUCT = 12


class OutOfTime(Exception):
    """The time limit passed in the middle of a search."""


@dataclass(frozen=True, eq=False)
class PriceBox:
    """How far the next prices may stray from the best so far. Unchecked, they swing wildly."""

    centre: Floats
    reach: Floats


class Relaxation:
    """Lets the `free` products mix proposals, while the others keep the one they start with."""

    def __init__(
        self,
        pricer: Pricer,
        limits: SharedLimits,
        start: Proposals,
        box: PriceBox,
        solver: SolverName,
        free: Ints,
        groups: int | None = None,
    ) -> None:
        """`start` has one proposal for each product, in order."""
        self.pricer, self.limits, self.free = pricer, limits, free
        self._group_of = np.full(len(start), -1)
        self._group_of[free] = np.arange(len(free)) % (groups or len(free))
        self.kept = start[self._group_of < 0]
        self._access = limits.capacity.access._replace(
            changeovers=limits.capacity.access.changeovers.copy(),
            must_fill=limits.capacity.access.must_fill.copy(),
        )
        self._master = Master(limits, self._group_of, solver)
        self._master.add(start[free])
        self._least_reach, self.box = box.reach, box
        self.rounds = self.work = 0
        self.set_margin(np.zeros_like(limits.allowed))
        self._changed_bounds = False

    @property
    def columns(self) -> int:
        return self._master.columns_added

    def offer(self, proposals: Proposals) -> None:
        """Add known proposals, any number for each product. Each product must be its own group."""
        self._master.add(proposals[self._group_of[proposals.products] >= 0], separately=True)

    def set_margin(self, margin: Floats) -> None:
        """Stay this far inside each shared limit."""
        self.margin = margin
        self._allowed = self.limits.allowed - self.limits.used_by(self.kept) - margin
        self._master.set_allowed(self._allowed)
        self.bound, self._changed_bounds = -np.inf, True

    def hold(self, held: Proposals) -> None:
        """Hold these products to the weeks and pools of these proposals; quantities stay free."""
        changeovers = self.limits.capacity.access.changeovers[held.products]
        elsewhere = held.pools[:, :, None] != np.arange(changeovers.shape[2])
        self._access.changeovers[held.products] = np.where(elsewhere, np.inf, changeovers)
        self._access.must_fill[held.products] = held.pools >= 0
        row_of = np.full(len(self._group_of), -1)
        row_of[held.products] = np.arange(len(held))
        known = self._master.proposals
        affected = np.flatnonzero(row_of[known.products] >= 0)
        agrees = (known.pools[affected] == held.pools[row_of[known.products[affected]]]).all(axis=1)
        self._master.set_open(affected, agrees)
        self._master.add(held[~np.isin(held.products, known.products[affected[agrees]])])
        self.bound, self._changed_bounds = -np.inf, True

    def release(self, products: Ints) -> None:
        access = self.limits.capacity.access
        self._access.changeovers[products] = access.changeovers[products]
        self._access.must_fill[products] = access.must_fill[products]
        affected = np.flatnonzero(np.isin(self._master.proposals.products, products))
        self._master.set_open(affected, np.ones(len(affected), dtype=np.bool_))
        self.bound = -np.inf

    def optimise(
        self,
        clock: Clock,
        tolerance: float,
        most_rounds: int,
        good_enough: float = -np.inf,
        hopeless: float = np.inf,
    ) -> float:
        """Add columns until the mix is within `tolerance` of the bound. Returns the mix's cost.

        Stops early at a cost that is `good_enough`, or a bound that is `hopeless`.
        """
        self.solve(clock)
        for _ in range(most_rounds):
            if self.cost <= max(good_enough, self.bound + tolerance) or self.bound >= hopeless:
                break
            if not self._price(tolerance):
                break
            self.solve(clock)
        return self.cost

    def solve(self, clock: Clock) -> None:
        lower = np.maximum(0, self.box.centre - self.box.reach)
        upper = np.minimum(self.limits.highest_price, self.box.centre + self.box.reach)
        self._master.set_price_range(lower, upper)
        mix = None if clock.expired else self._master.solve(clock.remaining, self._changed_bounds)
        if mix is None:
            raise OutOfTime
        self.mix: Mix = mix
        self._changed_bounds = False
        self._boxed_in = (mix.over > 1e-9) & (upper < self.limits.highest_price)
        self._boxed_in |= (mix.spare > 1e-9) & (lower > 0)
        overrun = (mix.over * self.limits.highest_price).sum()
        self.cost = float((mix.weights * mix.proposals.costs).sum() + self.kept.costs.sum() + overrun)
        self.work += len(self.free) // 4 + 10

    def _price(self, tolerance: float) -> bool:
        """Raise the bound and add the columns that help. Returns whether to solve again."""
        limits, prices = self.limits, self.mix.row_prices
        best, bounds = self.pricer.best(self._access, limits.prices(prices), self.free)
        self.rounds += 1
        self.work += len(self.free)
        # Weak duality: this holds for any prices between 0 and the highest.
        bound = bounds.sum() + self.kept.costs.sum() - (prices * self._allowed).sum()
        group = self._group_of[self.free]
        gain = self.mix.group_prices - np.bincount(group, limits.priced_costs(best, prices))
        helps = gain > 1e-11 * np.abs(self.mix.group_prices) + tolerance / len(gain) / 10
        self._move_box(improved=bound > self.bound or not helps.any())
        self.bound = max(self.bound, bound)
        if DEBUG: print(self.rounds, round(self.cost), round(bound), round(self.bound), self._boxed_in.sum(), helps.sum(), len(self.mix.proposals), prices.max())
        if self.cost - self.bound <= tolerance:
            return False
        if len(self._master.proposals) > _MOST_PROPOSALS_PER_PRODUCT * len(self.free):
            self._master.drop_worst(self.mix)
        self._master.add(best[helps[group]])
        return bool(helps.any() or self._boxed_in.any())

    def _move_box(self, improved: bool) -> None:
        centre, reach, is_hours = self.box.centre, self.box.reach, self.limits.is_hours
        if improved:
            centre = self.mix.row_prices
            narrower = np.maximum(self._least_reach, 0.6 * reach)
            reach = np.where(is_hours, reach, np.where(self._boxed_in, GROW * reach, narrower))
        # When hours are short their prices must rise together, a long way.
        if (self._boxed_in & is_hours).any():
            reach = np.where(is_hours, HGROW * reach, reach)
        self.box = PriceBox(centre, np.minimum(reach, self.limits.highest_price))
GROW=3; HGROW=2; DEBUG=False
