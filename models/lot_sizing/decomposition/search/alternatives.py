"""Other fills for each product that cost nearly as little as its best, at the master's prices."""

import numpy as np

from models.core import Clock, Floats
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.parts.proposals import Proposals


class Alternatives:
    """A proposal's regret is its reduced cost: what it costs at the prices, above the best one.

    Regrets, and limits left unused at their prices, add up to a plan's distance from the bound.
    """

    def __init__(
        self,
        root: Root,
        relaxation: Relaxation,
        row_prices: Floats,
        small_regret: float,
        rng: np.random.Generator,
        clock: Clock,
    ) -> None:
        self.limits, self.row_prices = relaxation.limits, row_prices
        self._root, self._rng, self.small_regret = root, rng, small_regret
        self._per_jar = float(root.usual_prices[self.limits.jar_rows].max(initial=0))
        best, mix = self._best_at(row_prices), relaxation.mix
        self._least = self.limits.priced_costs(best, row_prices)
        self._known = Proposals.joined(best, mix.proposals[mix.weights > 0])
        self._passing = Proposals.none(root.problem.weeks)  # kept until the next round
        self.learn(tuning.ALTERNATIVE_ROUNDS, clock)

    def regrets(self, proposals: Proposals) -> Floats:
        priced = self.limits.priced_costs(proposals, self.row_prices)
        return priced - self._least[proposals.products]

    def beside(self, chosen: Proposals) -> Proposals:
        """Proposals to choose from, by product, with each product's `chosen` one first."""
        known = Proposals.joined(self._known, self._passing)
        if len(known) > tuning.ALTERNATIVES_OFFERED:
            known = known[
                np.argsort(self.regrets(known) * self._rng.random(len(known)))[
                    : tuning.ALTERNATIVES_OFFERED
                ]
            ]
        return Proposals.joined(chosen, known, self._resized(chosen, 6, 0.5)).distinct()

    def learn(self, rounds: int, clock: Clock) -> None:
        """Find more by pricing with slightly wrong set-up costs."""
        found, most = [self._known], tuning.ALTERNATIVE_REGRET * self.small_regret
        for _ in range(rounds):
            clock.check()
            nudges = self._rng.normal(0, self.small_regret, self._root.problem.demand.shape)
            found.append(self._best_at(self.row_prices, nudges))
        known = Proposals.joined(*found).distinct()
        self._known = known[self.regrets(known) <= most]
        resized = self._resized(self._resized(self._known, 1, 0.05), 3, 0.05)
        self._passing = resized[self.regrets(resized) <= most]

    def learn_at(self, row_prices: Floats) -> None:
        """Find those that would pay at other prices."""
        found = self._best_at(row_prices)
        regrets = self.regrets(found)
        order = np.argsort(np.where(regrets > 1e-9, regrets, np.inf), kind="stable")
        found = found[order[: tuning.ALTERNATIVES_TO_MEND]]
        self._passing = Proposals.joined(self._passing, found, self._resized(found, 6, 0.15))

    def _best_at(self, row_prices: Floats, nudges: Floats | None = None) -> Proposals:
        access, prices = self.limits.capacity.access, self.limits.prices(row_prices)
        return self._root.pricer.best(access, prices, self._root.everyone, nudges)[0]

    def _resized(self, proposals: Proposals, times: int, price_share: float) -> Proposals:
        """Move jars between a fill and the next, where that costs a share of the usual price."""
        pricer, rng, capacity = self._root.pricer, self._rng, self.limits.capacity
        rows, weeks = np.nonzero(proposals.pools >= 0)
        later = np.where(np.diff(rows, append=-1) == 0, np.roll(weeks, -1), -1)
        rows, weeks, later = (np.tile(values, times) for values in (rows, weeks, later))
        before, at = proposals[rows], np.arange(len(rows))
        multiple = pricer.rules.lot_multiple[before.products]
        jars = before.fills[at, weeks] * np.exp(rng.uniform(-4, 1, len(rows)))
        jars = (rng.choice([-1, 1], len(rows)) * np.ceil(jars / multiple) * multiple).astype(int)
        fills = before.fills.copy()
        fills[at, weeks] += jars
        fills[at, later] -= np.where(later >= 0, jars, 0)
        after = pricer.proposals(before.products, fills, before.pools)
        extra = self.regrets(after) - self.regrets(proposals)[rows]
        after = after[extra < price_share * self._per_jar * abs(jars)]
        after = after[pricer.keeps_rules(after.products, after.fills, after.pools >= 0)]
        rows, pools, hours = capacity.hours_of(after)
        too_long = hours > capacity.access.longest_job.ravel()[pools]
        return after[np.bincount(rows, too_long, len(after)) == 0]
