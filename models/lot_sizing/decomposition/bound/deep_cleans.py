"""What deep cleans add to the Lagrangian bound.

Each site starts the week clean, so a week with more *groups* of allergens than open sites needs a
clean for every further group. That inequality gets a Lagrange multiplier for each week, of at most
the price of a clean's hours. A group's products split it into *shares*, which are extra set-up
costs: a plan that fills some of them pays no more than the multiplier. docs/model.md has the proof.
"""

import numpy as np
from scipy.sparse import csr_array
from scipy.special import expit, logit

from models.core import Clock, Floats, Ints, Problem
from models.lot_sizing.decomposition.bound.relaxation import Relaxation, proven_sum
from models.lot_sizing.params import BoundParams
from models.lot_sizing.parts.data import NONE
from models.lot_sizing.parts.pricing import Columns

_BISECTIONS = 10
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


def bound_with_cleans(relaxation: Relaxation, clock: Clock) -> float:
    """A proven bound at the relaxation's duals, or minus infinity if cleans cannot add to it."""
    problem, pricer, capacity = relaxation.problem, relaxation.pricer, relaxation.capacity
    params, is_open = relaxation.options.bound, problem.hours.T > 0
    prices = relaxation.constraints.prices(relaxation.duals)
    longer = problem.deep_clean_hours - problem.per_product("setup_hours").max()
    by_site = np.where(is_open, prices.hours[:, capacity.pool_of] * capacity.speed, np.inf)
    clean_price = max(0.0, longer) * np.nan_to_num(by_site.min(axis=1), posinf=0)
    group, sites = allergen_groups(problem), is_open.sum(axis=1)
    clean_price[sites > group.max()] = 0
    # A listed changeover may take the place of any clean.
    if problem.changeovers or clean_price.sum() <= params.tolerance * relaxation.avoidable:
        return -np.inf
    multipliers = _Multipliers(group, sites, clean_price)
    constant, payers = relaxation.constraints.constant_terms(relaxation.duals), multipliers.payers
    (known, bounds), base = pricer.solve_all(prices), pricer.subproblems(prices, payers)
    best = proven_sum(bounds, constant)
    for share in np.geomspace(*params.clean_smoothing, params.clean_iterations):
        if clock.expired:
            break
        costs, smoothing = pricer.priced_costs(known, prices), clean_price.max() * share
        multipliers.update(known, costs, smoothing, params)
        setup_cost = base.setup_cost + multipliers.shares[payers]
        found, bounds[payers] = pricer.solve(base._replace(setup_cost=setup_cost))
        best = max(best, proven_sum(bounds, constant, multipliers.constant_terms()))
        known = known.followed_by(found).distinct()
    return best


class _Multipliers:
    """`shares` is by product and week. Those of one group add up to at most the clean's price."""

    def __init__(self, group: Ints, sites: Ints, clean_price: Floats) -> None:
        self.payers = np.argsort(group, kind="stable")[np.count_nonzero(group == NONE) :]
        self.shares = np.zeros((len(group), len(sites)))
        self._group, self._sites, self._clean_price = group[self.payers], sites, clean_price
        self._firsts = np.unique(self._group, return_index=True)[1]

    def constant_terms(self) -> Floats:
        """By week: minus one multiplier for each site, since its first group needs no clean."""
        by_group = np.add.reduceat(self.shares[self.payers], self._firsts)
        return -self._sites * by_group.max(axis=0)

    def update(self, known: Columns, priced: Floats, smoothing: float, params: BoundParams) -> None:
        """Charge the products that gain most by a fill, by a soft minimum over their columns."""
        step = min(max(params.clean_step_size, 0), 1)  # any other could make the bound false
        rows, weeks = np.nonzero(known.pools >= 0)
        where = rows, known.products[rows] * len(self._sites) + weeks
        fills = csr_array((np.ones(len(rows)), where), shape=(len(known), self.shares.size))
        for _ in range(params.clean_updates):
            costs, least = priced + fills @ self.shares.ravel(), np.full(len(self.shares), np.inf)
            np.minimum.at(least, known.products, costs)
            odds = np.exp((least[known.products] - costs) / smoothing)
            chance = fills.T @ (odds / np.bincount(known.products, odds)[known.products])
            log_odds = logit(chance.clip(1e-9, 1 - 1e-9)).reshape(self.shares.shape)
            gains = self.shares + smoothing * log_odds
            wanted = self._best_shares(gains[self.payers], smoothing)
            self.shares[self.payers] += step * (wanted - self.shares[self.payers])

    def _best_shares(self, gains: Floats, smoothing: float) -> Floats:
        """Water-filling: the shares cut each group's highest gains down to one level.

        The multiplier is raised by bisection, until as many groups want to fill as there are sites.
        """
        group, firsts = self._group, self._firsts
        apart = _APART * self._clean_price.max() * group[:, None]
        ranked = apart - np.sort(apart - gains, axis=0)
        summed = np.cumsum(ranked, axis=0)
        summed -= (summed - ranked)[firsts][group]
        rank = (np.arange(len(group)) - firsts[group] + 1)[:, None]

        def level(multiplier: Floats) -> Floats:
            return np.maximum.reduceat((summed - multiplier) / rank, firsts)

        low, high = np.zeros_like(self._clean_price), self._clean_price
        for _ in range(_BISECTIONS):
            multiplier = (low + high) / 2
            is_crowded = expit(level(multiplier) / smoothing).sum(axis=0) > self._sites
            low = np.where(is_crowded, multiplier, low)
            high = np.where(is_crowded, high, multiplier)
        shares = np.maximum(0, gains - level(low)[group])
        # The proof needs this to hold exactly, whatever rounding has done above.
        totals = np.maximum(1e-300, np.add.reduceat(shares, firsts))
        return shares * np.minimum(1, low / totals)[group]
