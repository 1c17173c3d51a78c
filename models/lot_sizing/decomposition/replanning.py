"""The search from an earlier plan, which charges for changing that plan's near fills.

It has two relaxations. The steady one includes those charges, and guides the search. The free one
is without them, and gives the bound that is published.
"""

import numpy as np

from models.core import Bools, Floats, Ints, Plan
from models.core.evaluate import broken_rules
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.lot_sizing.decomposition.bound.clusters import Clusters
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.parts.fitting import cut_until_valid, pack_weeks
from models.lot_sizing.result import LotSizingResult


class Replanning(Search):
    def run(self) -> LotSizingResult:
        incumbent, steady, free = self.incumbent, self._relaxation, self._free
        problem, params = incumbent.problem, self._options.replanning
        has_news = steadiness_of(problem).has_news
        share_of_news = max(1, has_news.sum()) / len(has_news)
        duals = free.constraints.duals_from(problem.start.multipliers)
        incumbent.raise_cost_bound(free.bound, "each product alone")
        best = self._raise_bound_at(duals)
        kept = self._start(best, is_renewed=np.zeros_like(has_news))
        incumbent.offer(cut_until_valid(problem, steady.data, kept), "earlier plan")
        if not incumbent.is_good_enough:
            runs = list(zip((kept, self._start(best, has_news)), params.schedules, strict=True))
            # In a plant that loses sales, full heat would stir up the fills without news too.
            temperature = params.temperature * steady.avoidable * share_of_news**0.5
            work = max(params.work_per_choice * self._choices, params.min_rounds * self._round_work)
            self._initial_round(runs, duals, temperature, work)
            del self._initial[0]  # its hard constraints make for poor multipliers and columns
            self._raise_bound_at(self._initial[0].duals)
        tuning = params.bound if incumbent.budget.target_gap else self._options.bound
        self._prove(duals if problem.start.multipliers else steady.duals, tuning)
        self._raise_bound_at(free.duals)
        self._anneal_while_it_pays(steady.duals, self._round_work / 2, params.gaps_per_round)
        return self.result()

    def _raise_bound_at(self, duals: Floats) -> Ints:
        """Returns each product's best fills at these duals, with the charges for changes."""
        best = self._relaxation.raise_bound_at(duals)
        self.incumbent.raise_bound(self._relaxation.bound, "steadiness")
        return best.fills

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
