"""The stages of the search, and the state that they share. strategy.py puts them in order."""

import numpy as np

from models.core import Clock, Floats, Plan
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.shared_limits import SharedLimits
from models.lot_sizing.decomposition.search.alternatives import Alternatives
from models.lot_sizing.decomposition.search.campaigns import in_campaigns
from models.lot_sizing.decomposition.search.dive import dive
from models.lot_sizing.decomposition.search.exchange import Exchanger
from models.lot_sizing.decomposition.search.reserve import reserved_hours
from models.lot_sizing.decomposition.search.rounding import rounded
from models.lot_sizing.decomposition.search.settling import settle, use_spare_hours
from models.lot_sizing.parts.capacity import Capacity
from models.lot_sizing.parts.fitting import pack_weeks, places
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.proposals import Proposals


class Search:
    """Offers plans to the incumbent. Its relaxations are restricted, so they prove nothing."""

    def __init__(self, root: Root, relaxation: Relaxation, incumbent: Incumbent) -> None:
        assert incumbent.plan is not None
        self.root, self.relaxation, self.incumbent = root, relaxation, incumbent
        self.row_prices: Floats = root.row_prices
        self._plan, self._chosen = incumbent.plan, root.alone  # as last packed, and last picked
        self._reserve = np.zeros_like(root.limits.capacity.hours)
        self._rng, self._has_settled = np.random.default_rng(incumbent.budget.seed), False
        self._small_regret = tuning.REGRETS * root.avoidable / len(root.everyone)
        cleans = root.limits.hour_values(root.row_prices).sum() * root.problem.deep_clean_hours
        self.hours_are_dear = cleans > tuning.DEAR_CLEANS * root.avoidable
        self.has_few_products = len(root.everyone) < tuning.FEW_PRODUCTS
        self._tolerance, self._reserve_regret = tuning.RELAX_TOLERANCE, tuning.RESERVE_REGRET
        if self.hours_are_dear:  # one hour too few then costs far more to mend than one too many
            self._tolerance = tuning.RELAX_ROUGH_TOLERANCE
            self._reserve_regret = tuning.RESERVE_DEAR_REGRET

    def keep_relaxation(self, clock: Clock) -> None:
        """Go on from the root's mix, and finish it roughly if its time ran out."""
        if self.incumbent.is_cut_short:
            self._optimise(self.relaxation, clock, tuning.RELAX_ROUGH_TOLERANCE)

    def relax_afresh(self, clock: Clock) -> None:
        """Solve a new relaxation, in which no product is held to any weeks."""
        self._relax(self.root.limits.capacity, clock)

    def relax_in_campaigns(self, clock: Clock) -> None:
        """The same, with rare allergens kept to some weeks. In haste, the root's has to do."""
        if self.incumbent.is_cut_short:
            return self.keep_relaxation(clock)
        root, prices = self.root, self.root.limits.prices(self.row_prices)
        capacity = in_campaigns(root.problem, root.pricer, root.limits.capacity, prices, clock)
        return self._relax(capacity, clock)

    def reserve_hours(self, clock: Clock) -> None:
        """Keep free the hours that changeovers need. Later stages work at the prices that gives."""
        self._review_reserve(clock)
        self.row_prices = self.relaxation.mix.row_prices

    def dive(self, clock: Clock) -> None:
        loss = max(tuning.DIVE_LOSS * self.root.avoidable, self.relaxation.cost - self.root.bound)
        dive(self.relaxation, loss, self._rng, clock, self._review_reserve)

    def round(self, clock: Clock) -> None:
        """Pick a proposal for each product."""
        self._chosen = rounded(self.relaxation)

    def settle_dive(self, clock: Clock) -> None:
        self._chosen = self._settle(self._chosen, "dive")

    def settle_in_haste(self, clock: Clock) -> None:
        """A rounded choice is worth making a plan of only if the exchanges may lack the time."""
        if self.incumbent.is_cut_short:
            self._chosen = self._settle(self._chosen, "rounding")

    def exchange(self, clock: Clock) -> None:
        """Exchange proposals and settle the result, for as long as that pays."""
        root, incumbent, regret = self.root, self.incumbent, self._small_regret
        if incumbent.is_good_enough:
            return
        if self.has_few_products:
            regret = max(regret, 0.5 * (incumbent.objective - root.bound) / len(root.everyone))
        others = Alternatives(root, self.relaxation, self.row_prices, regret, self._rng, clock)
        exchanger, chosen, idle = Exchanger(root, others, self._rng), self._chosen, 0
        least = chosen.costs.sum() + root.limits.penalty(chosen)
        for _ in range(tuning.EXCHANGE_ROUNDS):
            exchanged = exchanger.improve(chosen, self._reserve, clock)
            if self._has_settled:
                clock.check()
            chosen = self._settle(exchanged, "exchanges")
            cost = chosen.costs.sum() + root.limits.penalty(chosen)
            exchanger.note_mending(cost - exchanged.costs.sum())
            idle = 0 if least - cost > tuning.EXCHANGE_GAIN * (cost - root.bound) else idle + 1
            least = min(least, cost)
            is_wide = not self.has_few_products and (incumbent.gap or 0.0) > tuning.WIDE_GAP
            if incumbent.is_good_enough or idle >= tuning.EXCHANGE_PATIENCE * (1 + is_wide):
                return

    def settle_once(self, clock: Clock) -> None:
        """If time ran out before any choice became a plan, make one of the rounded choice."""
        if not self._has_settled:
            self._settle(self._chosen, "rounding")

    def use_spare_hours(self, clock: Clock) -> None:
        for _ in range(tuning.SPARE_HOUR_ROUNDS):
            assert self.incumbent.plan is not None
            if self.incumbent.is_good_enough:
                return
            trimmed = use_spare_hours(self.root, self.incumbent.plan, self._rng, clock)
            if not self.incumbent.offer(trimmed, "trimming"):
                return

    def _relax(self, capacity: Capacity, clock: Clock) -> None:
        relaxation = self.root.relax(SharedLimits(self.root.problem, capacity))
        self._optimise(relaxation, clock, self._tolerance)
        self.relaxation = relaxation

    def _optimise(self, relaxation: Relaxation, clock: Clock, tolerances: float) -> None:
        tolerance = tolerances * tuning.BOUND_TOLERANCE * self.root.avoidable
        relaxation.optimise(clock, tolerance, tuning.RELAX_ROUNDS)

    def _review_reserve(self, clock: Clock) -> None:
        """Pack the present mix, and solve again without the hours that its changeovers take."""
        root, fills, lines = self.root, rounded(self.relaxation).fills, self._plan.lines
        self._adopt(pack_weeks(root.problem, fills, lines, None, 0.5, root.threads, clock))
        self.relaxation.set_reserve(self._reserve)
        self._optimise(self.relaxation, clock, self._tolerance)

    def _adopt(self, plan: Plan) -> None:
        self._plan, affordable = plan, self._small_regret * self._reserve_regret
        self._reserve = reserved_hours(self.root, plan, self.row_prices, affordable)

    def _settle(self, chosen: Proposals, stage: str) -> Proposals:
        root, clock = self.root, self.incumbent.clock
        if not self._has_settled:
            # The first plan ignores smoothing, so replacing it is worth a moment past the limit.
            clock = Clock(max(clock.remaining, tuning.SETTLE_LEAST_SECONDS))
        self._has_settled = True
        self._adopt(plan := settle(root, chosen.fills, self._plan, self._rng, clock))
        self.incumbent.offer(plan, stage)
        sites = places(root.problem, plan)[0]
        pools = np.where(sites >= 0, root.limits.capacity.pool_of[sites], -1)
        return root.pricer.proposals(root.everyone, plan.fills, pools)
