"""Improves a choice of proposals by exchanging them for others that cost nearly as little."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.arrays import Bools, Floats, Ints
from models.lot_sizing.exchange_kernel import Menu, exchange
from models.lot_sizing.pricing import Pricer
from models.lot_sizing.proposals import Proposals
from models.lot_sizing.shared_limits import SharedLimits

KAPPA=0; SM=0; SIG=1.; CUT=4.; N0=10; N1=3; HEAT=1.5; COOL=.2; CH=4000; MEND=.3; NEAR=1; FALL=1.5; RISE=2.5; STUCK=4; MU=2; RS=.5; DRAWS=12; DEBUG=False; MOSTM=4000; STAGES=3

class Exchanger:
    """Judges by regret: what a proposal costs at the master's prices, above its product's best.

    Regrets, and limits left unused at their prices, add up to the distance from the bound.
    """

    def __init__(
        self,
        pricer: Pricer,
        limits: SharedLimits,
        row_prices: Floats,
        mixed: Proposals,
        repair_prices: Floats,
        small_regret: float,
        dice: np.random.Generator,
    ) -> None:
        self._pricer, self._limits, self._row_prices = pricer, limits, row_prices
        self._small_regret, self._dice = small_regret, dice
        self._prices = limits.prices(row_prices)
        self._everyone = np.arange(len(pricer.rules.demand))
        best = pricer.best(limits.capacity.access, self._prices, self._everyone)[0]
        self._least = limits.priced_costs(best, row_prices)
        self._known = Proposals.joined(best, mixed)
        self._per_jar = float(repair_prices[~limits.is_hours].max(initial=0))
        # Packing decides the pools anyway, so a week's hours are one row, weighted by price.
        hours, speed = self._prices.hours, limits.capacity.access.rates.max(axis=0)
        weights = np.where(hours.any(axis=1)[:, None], hours, speed)
        self._weights = weights / np.maximum(1e-300, weights.max(axis=1))[:, None]
        self._spare_price = np.concatenate([row_prices[~limits.is_hours], hours.max(axis=1)])
        by_week = repair_prices[limits.is_hours].reshape(hours.shape).max(axis=1)
        self._least_over_price = self._over_price = MU*np.concatenate([repair_prices[~limits.is_hours], by_week]) + KAPPA*self._spare_price
        self._learn(N0)

    def improve(self, chosen: Proposals, reserve: Floats, threads: int) -> Proposals:
        """`reserve` is by week and pool: hours to leave free."""
        self._learn(N1)
        hours = ((self._limits.capacity.hours - reserve) * self._weights).sum(axis=1)
        allowed = np.concatenate([np.full(len(self._limits.smoothing), -SM), hours])
        self._over_price = np.maximum(self._least_over_price, self._over_price / FALL)
        for stage in range(8):
            chosen, excess = self._exchange(chosen, allowed, threads)
            is_stuck = excess * self._over_price > STUCK * self._small_regret
            self._over_price *= np.where(is_stuck, RISE, 1)
            if is_stuck.any() and MEND: self._learn_to_mend(is_stuck)
            if not is_stuck.any() and stage + 1 >= STAGES:
                break
        return chosen

    def _exchange(self, chosen: Proposals, allowed: Floats, threads: int) -> tuple[Proposals, Floats]:
        known = Proposals.joined(self._known, self._elastic)
        if len(known) > MOSTM:
            known = known[np.argsort(self._regrets(known)*self._dice.random(len(known)))[:MOSTM]]
        offered = _distinct(Proposals.joined(chosen, known, self._resized(chosen, 6)))
        use, regret = self._use(offered), self._regrets(offered)
        first = np.searchsorted(offered.products, np.arange(len(chosen) + 1))
        excess = use[first[:-1]].sum(axis=0) - allowed
        use -= use[first[offered.products]]
        # A row that is free and far from its limit only slows the search.
        urgency = np.where(self._spare_price > 0, np.inf, excess + NEAR*np.percentile(use, 99.5, axis=0))
        rows = np.argsort(-urgency, kind="stable")[: 16 * (1 + int((urgency > 0).sum() - 1) // 16) or 1]
        by_row = (use, excess, self._over_price, self._spare_price)
        menu = Menu(offered.products, first, regret, *(np.ascontiguousarray(values[..., rows], np.float32) for values in by_row))
        heat = self._small_regret * np.geomspace(HEAT, COOL, CH)

        def search(draws: Floats) -> tuple[float, Ints]:
            picks = first[:-1].copy()
            return exchange(menu, draws, heat, picks), picks

        with ThreadPoolExecutor(threads) as executor:
            tries = list(executor.map(search, self._dice.random((2, len(heat), DRAWS))))
        picks = max(tries, key=lambda found: found[0])[1]
        excess=excess+use[picks].sum(axis=0)
        if DEBUG: print('   ',len(offered),len(rows),[round(t[0]) for t in tries],regret[picks].sum().round(),(np.maximum(0,-excess)*self._spare_price).sum().round(),(np.maximum(0,excess)*self._over_price).sum().round(), np.sort(regret[picks])[::-1][:8].round())
        return offered[picks], excess

    def _learn(self, rounds: int) -> None:
        """Find more proposals with a small regret."""
        access, found = self._limits.capacity.access, []
        for _ in range(rounds):
            nudges = self._dice.normal(0, SIG * self._small_regret, access.must_fill.shape)
            found.append(self._pricer.best(access, self._prices, self._everyone, nudges)[0])
        known = _distinct(Proposals.joined(self._known, *found))
        known = known[self._regrets(known) <= CUT * self._small_regret]
        elastic = self._resized(known, 1, 0.1)
        elastic = self._resized(elastic, 3, 0.1)
        self._known = known
        self._elastic = elastic[self._regrets(elastic) <= CUT * self._small_regret]

    def _learn_to_mend(self, is_stuck: Bools) -> None:
        """Find the proposals that would pay if the limits that stay broken were dearer."""
        limits, raised = self._limits, self._row_prices.copy()
        extra = np.where(is_stuck, self._over_price, 0) * self._dice.uniform(0.02, MEND)
        raised[~limits.is_hours] += extra[: len(limits.smoothing)]
        raised[limits.is_hours] += (extra[len(limits.smoothing) :, None] * self._weights).ravel()
        found = self._pricer.best(limits.capacity.access, limits.prices(raised), self._everyone)[0]
        regrets = self._regrets(found)
        found = found[np.argsort(np.where(regrets > 1e-9, regrets, np.inf), kind="stable")[:100]]
        self._elastic = Proposals.joined(self._elastic, found, self._resized(found, 6, 0.3))

    def _resized(self, proposals: Proposals, times: int, share: float = 1.0) -> Proposals:
        """Move jars between a fill and the next, wherever that is cheaper than a repair."""
        rules, dice = self._pricer.rules, self._dice
        rows, weeks = np.nonzero(proposals.pools >= 0)
        later = np.where(np.diff(rows, append=-1) == 0, np.roll(weeks, -1), -1)
        rows, weeks, later = (np.tile(values, times) for values in (rows, weeks, later))
        before, at = proposals[rows], np.arange(len(rows))
        multiple = rules.lot_multiple[before.products]
        jars = before.fills[at, weeks] * np.exp(dice.uniform(-4, 1, len(rows)))
        jars = (dice.choice([-1, 1], len(rows)) * np.ceil(jars / multiple) * multiple).astype(int)
        fills = before.fills.copy()
        fills[at, weeks] += jars
        fills[at, later] -= np.where(later >= 0, jars, 0)
        after = self._pricer.proposals(before.products, fills, before.pools)
        is_cheap = self._regrets(after) - self._regrets(proposals)[rows] < RS*share*self._per_jar * abs(jars)
        after = after[is_cheap]
        after = after[self._pricer.keeps_rules(after.products, after.fills, after.pools >= 0)]
        rows, pools, hours = self._limits.capacity.hours_of(after)
        too_long = hours > self._limits.capacity.access.longest_job.ravel()[pools]
        return after[np.bincount(rows, too_long, len(after)) == 0]

    def _regrets(self, proposals: Proposals) -> Floats:
        priced = self._limits.priced_costs(proposals, self._row_prices)
        return priced - self._least[proposals.products]

    def _use(self, proposals: Proposals) -> Floats:
        rows, pools, hours = self._limits.capacity.hours_of(proposals)
        by_week = np.zeros(proposals.fills.shape)
        by_week[rows, pools // self._weights.shape[1]] = hours * self._weights.ravel()[pools]
        return np.hstack([np.einsum("pw,rw->pr", proposals.fills, self._limits.smoothing), by_week])


def _distinct(proposals: Proposals) -> Proposals:
    """Without repeats, by product, and otherwise in the order given."""
    keys = np.column_stack([proposals.products, proposals.fills])
    kept = np.unique(keys.view(np.dtype((np.void, keys.strides[0]))), return_index=True)[1]
    return proposals[kept[np.lexsort((kept, proposals.products[kept]))]]
