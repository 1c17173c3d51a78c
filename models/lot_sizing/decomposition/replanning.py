"""The search from an earlier plan, which charges for changing that plan's near fills.

It has two relaxations. The steady one includes those charges, and guides the search. The free one
is without them, and gives the bound that is published.
"""

import numpy as np

from models.core import Bools, Ints, Plan
from models.core.evaluate import broken_rules
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.lot_sizing.decomposition.bound.clusters import Clusters
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.parts.fitting import cut_until_valid, pack_weeks
from models.lot_sizing.result import LotSizingResult


class Replanning(Search):
    def run(self) -> LotSizingResult:
        incumbent, steady, params = self.incumbent, self._relaxation, self._options.replanning
        problem, budget = incumbent.problem, incumbent.budget
        has_news = steadiness_of(problem).has_news
        free = Relaxation(problem, budget, self._options)
        incumbent.raise_cost_bound(free.bound)
        incumbent.raise_bound(steady.bound, "each product alone")
        kept = self._start(steady.unpriced_fills, np.zeros_like(has_news))
        incumbent.offer(cut_until_valid(problem, steady.data, kept), "earlier plan")

        renewed = self._start(steady.unpriced_fills, has_news)
        runs = [(kept, params.schedule), (renewed, params.schedule)]
        work = min(self._round_work / 2, params.work_per_choice * self._choices)
        temperature = params.temperature * steady.avoidable
        self._initial = self._round(
            runs, steady.duals, temperature, work, incumbent.clock, "initial annealing"
        )

        share = self._options.bound.time_share / 2
        self._prove(free, share, lambda bound, _: incumbent.raise_cost_bound(bound))
        for duals in (free.duals, self._initial[0].duals):
            steady.raise_bound_at(duals)
            incumbent.raise_bound(steady.bound, "column generation")
        if (incumbent.gap or 0) > params.target_gaps * budget.target_gap:
            self._prove_and_anneal()
        return self._result()

    def _start(self, best: Ints, is_renewed: Bools) -> Plan:
        """The earlier plan, with `best` fills for these products and any that break a rule."""
        incumbent, problem = self.incumbent, self.incumbent.problem
        earlier = steadiness_of(problem).plan
        fills = earlier.fills
        is_broken = np.any([*broken_rules(problem, fills, replay(problem, fills)).values()], (0, 2))
        is_broken |= ~problem.rates.any(axis=1)
        fills = np.where((is_renewed | is_broken)[:, None], best, fills)
        clusters = Clusters(self._relaxation, incumbent, self._options.clusters.first_plan_work)
        fills = clusters.repair(fills)
        return pack_weeks(problem, fills, earlier, effort=0, threads=incumbent.budget.threads)
