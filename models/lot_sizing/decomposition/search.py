"""From the root's prices to plans: round or dive, then exchange, and settle each result."""

import numpy as np

from models.arrays import Floats
from models.limits import Clock
from models.lot_sizing.decomposition.alternatives import Alternatives
from models.lot_sizing.decomposition.campaigns import in_campaigns
from models.lot_sizing.decomposition.dive import dive
from models.lot_sizing.decomposition.exchange import Exchanger
from models.lot_sizing.decomposition.relaxation import Relaxation
from models.lot_sizing.decomposition.reserve import reserved_hours
from models.lot_sizing.decomposition.root import TOLERANCE, Root
from models.lot_sizing.decomposition.rounding import rounded
from models.lot_sizing.decomposition.settling import settle, use_spare_hours
from models.lot_sizing.decomposition.shared_limits import SharedLimits
from models.lot_sizing.fitting import pack_weeks, places
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.proposals import Proposals

# These are shares of the avoidable cost.
_DEAR_CLEANS = 1e-4  # hours are dear if one deep clean a week costs this much
_REGRETS = 0.0025  # what all products together may lose against the prices in a good plan
_DIVE_LOSS = 0.004
_WIDE_GAP = 0.025

_FEW_PRODUCTS = 150  # too few for small lots to make up for the rounding of large ones
_MOST_ATTEMPTS, _MOST_EXCHANGES, _PATIENCE, _PROGRESS = 3, 12, 2, 0.04
_MOST_ROUNDS = 40
_LEAST_SECONDS_TO_SETTLE = 0.3


class Search:
    """Offers plans to `best`. Its relaxations stay inside the limits, so they prove nothing."""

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
        self._is_small = len(root.everyone) < _FEW_PRODUCTS
        self._has_settled = False

    def run(self) -> None:
        best = self._best
        for attempt in range(_MOST_ATTEMPTS):
            if best.is_good_enough or (attempt and not self._is_worth_another(attempt)):
                break
            dives = not self._root.is_grouped and (self._hours_are_dear or self._is_small)
            with best.share_of_time(0.7) as clock:
                self._relax(attempt, clock)
                if dives:
                    loss = _DIVE_LOSS * self._root.avoidable
                    loss = max(loss, self._relaxation.cost - self._root.bound)
                    dive(self._relaxation, loss, self._dice, clock, self._reserve_hours)
            chosen = rounded(self._relaxation)
            if dives or best.is_cut_short:
                chosen = self._settle(chosen, "dive" if dives else "rounding")
            with best.share_of_time(1.0) as clock:
                self._exchange(chosen, clock)
            if not self._has_settled:
                self._settle(chosen, "rounding")
        if self._hours_are_dear:
            self._use_spare_hours()

    def _is_worth_another(self, attempt: int) -> bool:
        best = self._best
        if best.clock.expired or best.is_cut_short:
            return False
        # With no target, the user has asked for the best that can be had.
        if not best.limits.target_gap or (self._is_small and attempt < 2):
            return True
        return not self._hours_are_dear and (best.gap or 0.0) < 2 * best.limits.target_gap

    def _relax(self, attempt: int, clock: Clock) -> None:
        """Leave the relaxation at a mix whose changeovers are allowed for."""
        root = self._root
        if self._best.is_cut_short:
            self._relaxation.optimise(clock, 10 * TOLERANCE * root.avoidable, _MOST_ROUNDS)
        elif self._hours_are_dear or attempt:
            capacity, prices = root.limits.capacity, root.limits.prices(self.row_prices)
            if self._hours_are_dear and not (self._is_small and attempt % 2):
                capacity = in_campaigns(root.problem, root.pricer, capacity, prices, clock)
            relaxation = root.relax(SharedLimits(root.problem, capacity))
            relaxation.optimise(clock, self._tolerance(), _MOST_ROUNDS)
            self._relaxation = relaxation
        self._reserve_hours(clock)
        self.row_prices = self._relaxation.mix.row_prices

    def _tolerance(self) -> float:
        return (10 if self._hours_are_dear else 2) * TOLERANCE * self._root.avoidable

    def _reserve_hours(self, clock: Clock) -> None:
        """Pack the present mix, and keep free the hours that its changeovers turn out to need."""
        root, fills = self._root, rounded(self._relaxation).fills
        lines = self._plan.lines
        self._plan = pack_weeks(root.problem, fills, lines, None, 0.5, root.threads, clock)
        self._note_changeovers()
        self._relaxation.set_reserve(self._reserve)
        self._relaxation.optimise(clock, self._tolerance(), _MOST_ROUNDS)

    def _note_changeovers(self) -> None:
        # Where hours are short, one too few costs far more to mend than one too many.
        affordable = self._small_regret * (5 if self._hours_are_dear else 0.5)
        self._reserve = reserved_hours(self._root, self._plan, self.row_prices, affordable)

    def _exchange(self, chosen: Proposals, clock: Clock) -> None:
        root, best, regret = self._root, self._best, self._small_regret
        if best.is_good_enough:
            return
        if self._is_small:
            regret = max(regret, 0.5 * (best.objective - root.bound) / len(chosen))
        alternatives = Alternatives(
            root, self._relaxation, self.row_prices, regret, self._dice, clock
        )
        exchanger, least, idle = Exchanger(root, alternatives, self._dice), self._cost(chosen), 0
        for _ in range(_MOST_EXCHANGES):
            exchanged = exchanger.improve(chosen, self._reserve, clock)
            if self._has_settled:
                clock.check()
            chosen = self._settle(exchanged, "exchanges")
            cost = self._cost(chosen)
            exchanger.note_mending(cost - exchanged.costs.sum())
            idle = 0 if least - cost > _PROGRESS * (cost - root.bound) else idle + 1
            least = min(least, cost)
            if best.is_good_enough or idle >= _PATIENCE * (2 if self._is_wide_open() else 1):
                return

    def _is_wide_open(self) -> bool:
        """Hours this short make packing a matter of luck, and each further try is worth a lot."""
        return not self._is_small and (self._best.gap or 0.0) > _WIDE_GAP

    def _cost(self, chosen: Proposals) -> float:
        limits = self._root.limits
        excess = np.maximum(0, limits.used_by(chosen))[~limits.is_hours].sum()
        return float(chosen.costs.sum() + self._root.problem.smoothing_cost * excess)

    def _settle(self, chosen: Proposals, stage: str) -> Proposals:
        root, clock = self._root, self._best.clock
        if not self._has_settled:
            # The first plan ignores smoothing, so replacing it is worth a moment past the limit.
            self._has_settled, clock = True, Clock(max(clock.remaining, _LEAST_SECONDS_TO_SETTLE))
        self._plan = plan = settle(root, chosen.fills, self._plan, self._dice, clock)
        self._best.offer(plan, stage)
        self._note_changeovers()
        sites = places(root.problem, plan)[0]
        pools = np.where(sites >= 0, root.limits.capacity.pool_of[sites], -1)
        return root.pricer.proposals(root.everyone, plan.fills, pools)

    def _use_spare_hours(self) -> None:
        best = self._best
        with best.share_of_time(1.0) as clock:
            for _ in range(3):
                assert best.plan is not None
                if best.is_good_enough:
                    return
                trimmed = use_spare_hours(self._root, best.plan, self._dice, clock)
                if not best.offer(trimmed, "trimming"):
                    return
