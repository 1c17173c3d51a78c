"""What deep cleans add to the bound.

Each site starts the week clean, so a week with more *groups* of allergens than open sites needs a
clean for every further group. That gets a price, `toll`, of at most the price of a clean's hours.
The products of a group share the toll in any way, as an extra set-up cost: a plan that fills some
of them pays no more than the toll. docs/model.md has the proof.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from models.core import Clock, Floats, Ints, Problem
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.bound.relaxation import proven_sum
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.parts.proposals import Proposals
from models.lot_sizing.parts.rules import NONE

_APART = 1e3  # in clean prices: keeps the groups in order when all products are sorted at once


def allergen_groups(problem: Problem) -> Ints:
    """Each product's group, or NONE. A line with two groups in it has a deep clean between them."""
    is_related = ~(problem.conflicts & problem.conflicts.T)
    group = np.full(len(is_related), NONE)
    # The set without allergens may come before every other, and would join them all into one.
    for own in sorted(range(len(group)), key=lambda at: not problem.allergen_sets[at]):
        related = set(group[is_related[own]].tolist()) - {NONE}
        if len(related) < 2:
            group[own] = related.pop() if related else group.max() + 1
    return group[problem.allergen_set_of]


def bound_with_cleans(root: Root, clock: Clock) -> float:
    """A proven bound at the root's prices, or minus infinity if cleans cannot add to it."""
    problem, limits, capacity = root.problem, root.limits, root.limits.capacity
    row_prices = root.row_prices
    prices, is_open = limits.prices(row_prices), problem.hours.T > 0
    longer = problem.deep_clean_hours - problem.per_product("setup_hours").max()
    by_site = np.where(is_open, prices.hours[:, capacity.pool_of] * capacity.speed, np.inf)
    clean_price = max(0.0, longer) * np.nan_to_num(by_site.min(axis=1), posinf=0)
    group, sites = allergen_groups(problem), is_open.sum(axis=1)
    clean_price[sites > group.max()] = 0
    # A listed changeover may take the place of any clean.
    if problem.changeovers or clean_price.sum() <= tuning.BOUND_TOLERANCE * root.avoidable:
        return -np.inf
    tolls, refunds = _Tolls(group, sites, clean_price), limits.refunds(row_prices)
    known, bounds = root.pricer.best(capacity.access, prices, root.everyone)
    best = proven_sum(bounds, refunds)
    for blur in clean_price.max() * np.geomspace(*tuning.TOLL_BLUR, tuning.TOLL_ROUNDS):
        if clock.expired:
            break
        tolls.share_out(known, limits.priced_costs(known, prices), blur)
        found, bounds[tolls.payers] = root.pricer.best(
            capacity.access, prices, tolls.payers, tolls.shares
        )
        best = max(best, proven_sum(bounds, refunds, -tolls.refund()))
        known = Proposals.joined(known, found).distinct()
    return best


class _Tolls:
    """`shares` is by product and week. A group's add up to at most the clean's price."""

    def __init__(self, group: Ints, sites: Ints, clean_price: Floats) -> None:
        self.payers = np.argsort(group, kind="stable")[np.count_nonzero(group == NONE) :]
        self.shares = np.zeros((len(group), len(sites)))
        self._group, self._sites, self._clean_price = group[self.payers], sites, clean_price
        self._firsts = np.unique(self._group, return_index=True)[1]

    def refund(self) -> Floats:
        """By week: no plan pays more in shares, beyond the price of the cleans that it needs."""
        by_group = np.add.reduceat(self.shares[self.payers], self._firsts)
        return self._sites * by_group.max(axis=0)

    def share_out(self, known: Proposals, priced: Floats, blur: float) -> None:
        """Charge those who gain most by a week, judged by a soft minimum over their proposals."""
        rows, weeks = np.nonzero(known.pools >= 0)
        where = rows, known.products[rows] * len(self._sites) + weeks
        fills = csr_array((np.ones(len(rows)), where), shape=(len(known), self.shares.size))
        for _ in range(tuning.TOLL_STEPS):
            costs, least = priced + fills @ self.shares.ravel(), np.full(len(self.shares), np.inf)
            np.minimum.at(least, known.products, costs)
            odds = np.exp((least[known.products] - costs) / blur)
            chance = fills.T @ (odds / np.bincount(known.products, odds)[known.products])
            gains = self.shares + blur * logit(chance.clip(1e-9, 1 - 1e-9)).reshape(
                self.shares.shape
            )
            wanted = self._levelled(gains[self.payers], blur)
            self.shares[self.payers] += tuning.TOLL_DAMPING * (wanted - self.shares[self.payers])

    def _levelled(self, gains: Floats, blur: float) -> Floats:
        """Shares that level each group's highest gains, at a toll that leaves a group a site."""
        group, firsts = self._group, self._firsts
        apart = _APART * self._clean_price.max() * group[:, None]
        ranked = apart - np.sort(apart - gains, axis=0)
        summed = np.cumsum(ranked, axis=0)
        summed -= (summed - ranked)[firsts][group]
        rank = (np.arange(len(group)) - firsts[group] + 1)[:, None]

        def level(toll: Floats) -> Floats:
            return np.maximum.reduceat((summed - toll) / rank, firsts)

        low, high = np.zeros_like(self._clean_price), self._clean_price
        for _ in range(10):
            toll = (low + high) / 2
            is_crowded = expit(level(toll) / blur).sum(axis=0) > self._sites
            low, high = np.where(is_crowded, toll, low), np.where(is_crowded, high, toll)
        shares = np.maximum(0, gains - level(low)[group])
        # The proof needs this to hold exactly, whatever rounding has done above.
        return (
            shares * np.minimum(1, low / np.maximum(1e-300, np.add.reduceat(shares, firsts)))[group]
        )
