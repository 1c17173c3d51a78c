"""Shares out, in whole lots, the scarce components that few products use.

A dual cannot do that: the master gives each product a part of a smallest lot, and finds that all
is well. So each cluster of such products is solved exactly, at the duals of all other constraints.
"""

import numpy as np

from models.core import Bools, Clock, Ints
from models.lot_sizing.decomposition.bound.branch_and_price import BranchAndPrice
from models.lot_sizing.decomposition.bound.linking import Cluster
from models.lot_sizing.decomposition.bound.relaxation import Relaxation, proven_sum
from models.lot_sizing.parts.fitting import cut_to_components
from models.lot_sizing.parts.incumbent import Incumbent


class Clusters:
    """The search trees of all clusters, at the relaxation's present duals. They share `work`."""

    def __init__(self, relaxation: Relaxation, incumbent: Incumbent, work: float) -> None:
        self._relaxation, self._incumbent, self._work = relaxation, incumbent, work
        self._constraints, self._duals = relaxation.constraints, relaxation.duals
        self._tolerance = relaxation.options.clusters.tolerance * relaxation.avoidable
        self._trees: dict[Cluster, BranchAndPrice] = {}

    def bound(self) -> float:
        """The Lagrangian bound, with disjoint clusters in place of their products and rows."""
        constraints, duals = self._constraints, self._duals.copy()
        if not (trees := self._search(duals * constraints.rhs > self._tolerance)):
            return -np.inf
        bounds = self._relaxation.pricer.solve_all(constraints.prices(duals))[1]
        of_clusters, is_alone = [], np.ones(len(bounds), dtype=np.bool_)
        for tree in trees:
            if is_alone[tree.products].all():
                is_alone[tree.products], duals[tree.rows] = False, 0
                of_clusters.append(tree.bound)
        constant = constraints.constant_terms(duals)
        return proven_sum(bounds[is_alone], np.array(of_clusters), constant)

    def repair(self, fills: Ints) -> Ints:
        """Fills for which the components suffice.

        A cluster gets its own best fills if these break one of its rows, or waste a scarce one.
        """
        relaxation, constraints, fills = self._relaxation, self._constraints, fills.copy()
        problem, pricer, slack = relaxation.problem, relaxation.pricer, constraints.slack(fills)
        is_wasted = slack * self._duals[constraints.jar_rows] > self._tolerance
        for tree in reversed(self._search((slack < 0) | is_wasted)):
            fills[tree.products] = tree.best_fills
        # Other components may still be short. Products that are cut plan their later weeks anew.
        cut = cut_to_components(problem, relaxation.data, fills)
        if len(products := np.flatnonzero((cut != fills).any(axis=1))):
            anew = pricer.subproblems(constraints.prices(self._duals), products)
            is_limited = problem.jars_with_components(cut)[products] < np.inf
            anew.most_jars[is_limited] = cut[products][is_limited]
            cut[products] = pricer.solve(anew)[0].fills
        return cut

    def _search(self, is_wanted: Bools) -> list[BranchAndPrice]:
        """The trees of these rows, largest gain first. Work goes to the one with the widest gap."""
        relaxation, trees, found = self._relaxation, self._trees, []
        clock = Clock(relaxation.options.clusters.time_share * self._incumbent.clock.remaining)
        for cluster in self._constraints.clusters:
            if is_wanted[list(cluster.rows)].any() and (cluster in trees or not clock.expired):
                if cluster not in trees:
                    trees[cluster] = BranchAndPrice(relaxation, cluster, self._tolerance)
                found.append(trees[cluster])
        work = sum(tree.work for tree in trees.values())
        while found and work < self._work and not clock.expired:
            widest = max(found, key=lambda tree: tree.gap)
            if not widest.gap:
                break
            work += widest.solve_a_node()
        self._incumbent.is_cut_short |= bool(self._constraints.clusters) and clock.expired
        return sorted(found, key=lambda tree: -tree.gain)
