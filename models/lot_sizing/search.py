"""From the root's prices to plans: round or dive, then exchange, and settle each result."""

import numpy as np

from models.arrays import Floats
from models.limits import Clock
from models.lot_sizing.alternatives import Alternatives
from models.lot_sizing.campaigns import in_campaigns
from models.lot_sizing.dive import dive
from models.lot_sizing.exchange import Exchanger
from models.lot_sizing.fitting import pack_weeks
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.proposals import Proposals
from models.lot_sizing.relaxation import Relaxation
from models.lot_sizing.reserve import reserved_hours
from models.lot_sizing.root import TOLERANCE, Root
from models.lot_sizing.rounding import rounded
from models.lot_sizing.settling import settle
from models.lot_sizing.shared_limits import SharedLimits

# All as shares of the avoidable cost.
_DEAR_CLEANS = 1e-4  # hours are dear if one deep clean a week costs this much
_REGRETS = 0.0025  # what all products together may lose against the prices in a good plan
_DIVE_LOSS = 0.004

_MOST_EXCHANGES, _PATIENCE = 10, 3
_PRODUCT_WEEKS_TO_RETRY = 10_000  # smaller cases get several attempts, for about the same work
_MOST_ATTEMPTS = 3
_FEW_PRODUCTS = 150; HEAT=0
LOG=lambda *a: None

class Search:
    """Offers its plans to `best`. Its relaxation is held inside the limits, so it proves nothing."""

    def __init__(self, root: Root, relaxation: Relaxation, best: Incumbent) -> None:
        assert best.plan is not None
        self._root, self._relaxation, self._best, self._plan = root, relaxation, best, best.plan
        self._dice = np.random.default_rng(best.limits.seed)
        self._reserve = np.zeros_like(root.limits.capacity.hours)
        self._small_regret = _REGRETS * root.avoidable / len(root.everyone)
        self.row_prices: Floats = root.row_prices
        weekly_cleans = root.limits.prices(root.row_prices).hours.max(axis=1).sum()
        weekly_cleans *= root.problem.deep_clean_hours
        self._hours_are_dear = weekly_cleans > _DEAR_CLEANS * root.avoidable

    def run(self) -> None:
        best, problem = self._best, self._root.problem
        attempts = min(_MOST_ATTEMPTS, _PRODUCT_WEEKS_TO_RETRY // problem.demand.size)
        # Unless deep cleans rule it out, the target is worth a second attempt at any size.
        for attempt in range(max(attempts, 1 if self._hours_are_dear else 2)):
            if best.is_good_enough or (attempt and (best.clock.expired or best.is_cut_short)):
                return
            with best.share_of_time(0.7) as clock:
                self._choose(attempt, clock)
            chosen = rounded(self._relaxation)
            if self._dives(attempt) or best.is_cut_short:
                chosen = self._settle(chosen, "dive")
            self._exchange(chosen)

    def _dives(self, attempt: int) -> bool:
        """Rounding is enough where many small lots can make up for each other."""
        is_small = len(self._root.everyone) < _FEW_PRODUCTS
        return not self._root.is_grouped and (self._hours_are_dear or is_small or attempt > 1)

    def _choose(self, attempt: int, clock: Clock) -> None:
        """Leave the relaxation at a mix that is worth rounding."""
        root = self._root
        if self._best.is_cut_short:
            self._relaxation.optimise(clock, TOLERANCE * root.avoidable, 40)
        if self._hours_are_dear or attempt:
            capacity, prices = root.limits.capacity, root.limits.prices(self.row_prices)
            if self._hours_are_dear and attempt % 2 == 0:
                capacity = in_campaigns(root.problem, root.pricer, capacity, prices, clock)
            relaxation = root.relax(SharedLimits(root.problem, capacity))
            relaxation.optimise(clock, 4 * TOLERANCE * root.avoidable, 40)
            self._relaxation = relaxation
            LOG('campaigns', (relaxation.cost-root.bound)/root.avoidable*100, relaxation.rounds)
        self._reserve_hours(clock)
        self.row_prices = self._relaxation.mix.row_prices
        if self._dives(attempt):
            loss = max(_DIVE_LOSS * root.avoidable, self._relaxation.cost - root.bound)
            dive(self._relaxation, loss, self._dice, clock, self._reserve_hours)
            LOG('dived', (self._relaxation.cost-root.bound)/root.avoidable*100, self._relaxation.rounds)

    def _reserve_hours(self, clock: Clock) -> None:
        """Pack the present mix, and keep free the hours that its changeovers turn out to need."""
        root, relaxation = self._root, self._relaxation
        fills = rounded(relaxation).fills
        self._plan = pack_weeks(root.problem, fills, self._plan.lines, None, 0.5, root.threads)
        self._reserve = reserved_hours(root, self._plan, self.row_prices, self._small_regret)
        relaxation.set_reserve(self._reserve)
        relaxation.optimise(clock, 2 * TOLERANCE * root.avoidable, 40)
        LOG('reserved', (relaxation.cost-root.bound)/root.avoidable*100, relaxation.rounds)

    def _exchange(self, chosen: Proposals) -> None:
        root, best, relaxation = self._root, self._best, self._relaxation
        if best.is_good_enough or best.clock.expired:
            return
        with best.share_of_time(1.0) as clock:
            small=self._small_regret
            if len(root.everyone) < _FEW_PRODUCTS: small=max(small,HEAT*(best.objective-root.bound)/len(root.everyone))
            alternatives = Alternatives(
                root, relaxation, self.row_prices, small, self._dice, clock
            )
            exchanger, idle = Exchanger(root, alternatives, self._dice), 0
            # With no target to reach, the user has asked for the best that can be had.
            effort = 1 if best.limits.target_gap else 3
            for _ in range(effort * _MOST_EXCHANGES):
                gap = best.gap or 0.0
                chosen = exchanger.improve(chosen, self._reserve, clock)
                LOG('exchanged', (chosen.costs.sum()-root.bound)/root.avoidable*100)
                before = chosen.costs.sum()
                chosen = self._settle(chosen, "exchanges")
                exchanger.note_mending(self._cost(chosen) - before)
                idle = 0 if (best.gap or 0.0) < 0.97 * gap else idle + 1
                if best.is_good_enough or idle == effort * _PATIENCE:
                    return

    def _cost(self, chosen: Proposals) -> float:
        limits = self._root.limits
        excess = np.maximum(0, limits.used_by(chosen))[~limits.is_hours].sum()
        return float(chosen.costs.sum() + self._root.problem.smoothing_cost * excess)

    def _settle(self, chosen: Proposals, stage: str) -> Proposals:
        root = self._root
        self._plan = plan = settle(root, chosen.fills, self._plan, self._dice, self._best.clock)
        self._best.offer(plan, stage)
        from models.evaluate import evaluate; LOG('settled', (evaluate(root.problem,plan).cost.total-root.bound)/root.avoidable*100)
        self._reserve = reserved_hours(root, plan, self.row_prices, self._small_regret)
        pools = np.full(plan.fills.shape, -1)
        for week, lines in enumerate(plan.lines):
            for pool, line in zip(root.limits.capacity.pool_of, lines, strict=True):
                pools[list(line), week] = pool
        pools[root.problem.is_firm] = -1
        return root.pricer.proposals(root.everyone, plan.fills, pools)
