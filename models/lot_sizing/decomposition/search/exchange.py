"""Improves a choice of proposals by exchanging them for their alternatives."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.core import Bools, Clock, Floats, Ints
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.search.alternatives import Alternatives
from models.lot_sizing.decomposition.search.exchange_kernel import Menu, exchange
from models.lot_sizing.parts.proposals import Proposals

_ROWS_PER_BLOCK = 16  # the compiled loops are quickest on whole blocks


class Exchanger:
    """Its rows are those on jars, and one for each week's hours.

    Breaking a row has a price. That stands for the cost of mending it by trimming, and rises while
    the row stays broken.
    """

    def __init__(self, root: Root, alternatives: Alternatives, rng: np.random.Generator) -> None:
        self._alternatives, self._rng, self._threads = alternatives, rng, root.threads
        self._limits = limits = alternatives.limits
        # Packing decides the pools anyway, so a week's hours are one row, weighted by price.
        hours = limits.hour_prices(alternatives.row_prices)
        weights = np.where(
            hours.max(axis=1)[:, None] > 0, hours, limits.capacity.access.rates.max(0)
        )
        self._weights = weights / np.maximum(1e-300, weights.max(axis=1))[:, None]
        self._spare_price = self._by_own_row(alternatives.row_prices)
        self._least_over_price = self._over_price = 2 * self._by_own_row(root.usual_prices)
        self._excess = np.zeros_like(self._over_price)

    def improve(self, chosen: Proposals, reserve: Floats, clock: Clock) -> Proposals:
        """`reserve` is by week and pool: hours to leave free."""
        self._alternatives.learn(3, clock)
        hours = ((self._limits.capacity.hours - reserve) * self._weights).sum(axis=1)
        allowed = np.concatenate([self._limits.allowed[self._limits.jar_rows], hours])
        self._over_price = np.maximum(self._least_over_price, self._over_price / 1.5)
        for stage in range(1, tuning.EXCHANGE_PASSES + 1):
            chosen, excess = self._exchange(chosen, allowed)
            is_stuck = (
                excess * self._over_price > tuning.EXCHANGE_STUCK * self._alternatives.small_regret
            )
            if clock.expired or (stage >= tuning.EXCHANGE_FEWEST_PASSES and not is_stuck.any()):
                break
            if is_stuck.any():
                self._over_price = self._over_price * np.where(is_stuck, 2.5, 1)
                self._learn_to_mend(is_stuck)
        self._excess = np.maximum(0, excess)
        return chosen

    def note_mending(self, cost: float) -> None:
        """If mending the last choice cost far more than expected, break its rows less readily."""
        expected = (self._excess * (self._over_price + self._spare_price)).sum()
        if cost > 2 * expected + tuning.EXCHANGE_SURPRISE * self._alternatives.small_regret:
            raised = 3 * np.maximum(self._least_over_price, self._spare_price)
            self._least_over_price = np.where(self._excess > 0, raised, self._least_over_price)

    def _exchange(self, chosen: Proposals, allowed: Floats) -> tuple[Proposals, Floats]:
        """The new choice, and its use of each row beyond what is allowed."""
        offered = self._alternatives.beside(chosen)
        use = self._use(offered)
        first = np.searchsorted(offered.products, np.arange(len(chosen) + 1))
        excess = use[first[:-1]].sum(axis=0) - allowed
        use -= use[first[offered.products]]
        # A row that is free and far from its limit only slows the search.
        urgency = np.where(self._spare_price > 0, np.inf, excess + np.percentile(use, 99.5, axis=0))
        blocks = max(1, -(-int((urgency > 0).sum()) // _ROWS_PER_BLOCK))
        rows = np.argsort(-urgency, kind="stable")[: blocks * _ROWS_PER_BLOCK]
        by_row = (use, excess, self._over_price, self._spare_price)
        narrowed = (np.ascontiguousarray(values[..., rows], np.float32) for values in by_row)
        menu = Menu(offered.products, first, self._alternatives.regrets(offered), *narrowed)
        chains = min(tuning.EXCHANGE_CHAINS, tuning.EXCHANGE_CHAINS_A_PRODUCT * len(chosen) + 100)
        heat = self._alternatives.small_regret * np.geomspace(*tuning.EXCHANGE_HEAT, chains)

        def search(draws: Floats) -> tuple[float, Ints]:
            picks = first[:-1].copy()
            return exchange(menu, draws, heat, picks), picks

        draws = self._rng.random((tuning.EXCHANGE_SEARCHES, chains, tuning.EXCHANGE_DRAWS))
        with ThreadPoolExecutor(self._threads) as executor:
            found = executor.map(search, draws)
            picks = max(found, key=lambda saving_and_picks: saving_and_picks[0])[1]
        return offered[picks], excess + use[picks].sum(axis=0)

    def _learn_to_mend(self, is_stuck: Bools) -> None:
        extra = np.where(is_stuck, self._over_price, 0) * self._rng.uniform(0.02, 0.3)
        for_jars, for_hours = np.split(extra, [self._limits.jar_rows.stop])
        extra = np.concatenate([for_jars, (for_hours[:, None] * self._weights).ravel()])
        self._alternatives.learn_at(self._alternatives.row_prices + extra)

    def _by_own_row(self, row_prices: Floats) -> Floats:
        by_week = self._limits.hour_values(row_prices)
        return np.concatenate([row_prices[self._limits.jar_rows], by_week])

    def _use(self, proposals: Proposals) -> Floats:
        rows, pools, hours = self._limits.capacity.hours_of(proposals)
        by_week = np.zeros(proposals.fills.shape)
        by_week[rows, pools // self._weights.shape[1]] = hours * self._weights.ravel()[pools]
        totals = self._limits.totals(proposals.products, proposals.fills)
        return np.hstack([np.einsum("pt,rt->pr", totals, self._limits.factors), by_week])
