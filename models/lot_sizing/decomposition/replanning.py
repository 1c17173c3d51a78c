"""The search from an earlier plan, which charges for changing that plan's near fills.

It has two relaxations. The steady one includes those charges, and guides the search. The free one
is without them, and gives the bound that is published.
"""

import numpy as np

from models.core import Bools, Floats, Ints, Plan
from models.core.evaluate import broken_rules
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.lot_sizing.decomposition.search import Search
from models.lot_sizing.parts.fitting import cut_until_valid
from models.lot_sizing.parts.pricing import Pricer
from models.lot_sizing.result import LotSizingResult


class Replanning(Search):
    def run(self) -> LotSizingResult:
        incumbent, steady, free = self.incumbent, self._relaxation, self._free
        problem, params = incumbent.problem, self._options.replanning
        duals = free.constraints.duals_from(problem.start.multipliers)
        incumbent.raise_cost_bound(free.bound, "each product alone")
        self._raise_bound_at(duals)
        self._anneal_from_earlier_plan(duals)
        if self._initial:
            del self._initial[0]  # its hard constraints make for poor multipliers and columns
            self._raise_bound_at(self._initial[0].duals)
        tuning = params.bound if incumbent.budget.target_gap else self._options.bound
        self._prove(duals if problem.start.multipliers else steady.duals, tuning)
        self._raise_bound_at(free.duals)
        self._anneal_while_it_pays(steady.duals, self._round_work / 2, params.gaps_per_round)
        return self.result()

    def _anneal_from_earlier_plan(self, duals: Floats) -> None:
        incumbent, steady, params = self.incumbent, self._relaxation, self._options.replanning
        has_news = steadiness_of(incumbent.problem).has_news
        share_of_news = max(1, has_news.sum()) / len(has_news)
        kept = self._start(duals, is_renewed=np.zeros_like(has_news))
        incumbent.offer(cut_until_valid(incumbent.problem, steady.data, kept), "earlier plan")
        if not incumbent.is_good_enough:
            runs = list(zip((kept, self._start(duals, has_news)), params.schedules, strict=True))
            # In a plant that loses sales, full heat would stir up the fills without news too.
            temperature = params.temperature * steady.avoidable * share_of_news**0.5
            work = max(params.work_per_choice * self._choices, params.min_rounds * self._round_work)
            self._initial_round(runs, duals, temperature, work)

    def _raise_bound_at(self, duals: Floats) -> None:
        self._relaxation.raise_bound_at(duals)
        self.incumbent.raise_bound(self._relaxation.bound, "steadiness")

    def _start(self, duals: Floats, is_renewed: Bools) -> Plan:
        """The earlier plan, with new fills for these products and any that break a rule."""
        problem = self.incumbent.problem
        earlier = steadiness_of(problem).plan
        fills = earlier.fills
        is_broken = np.any([*broken_rules(problem, fills, replay(problem, fills)).values()], (0, 2))
        is_broken |= ~problem.rates.any(axis=1)
        fills = self._renewed(fills, is_renewed | is_broken, duals)
        return self._start_from(fills, earlier, effort=0)

    def _renewed(self, fills: Ints, is_renewed: Bools, duals: Floats) -> Ints:
        """These products get their best fills at the duals, and then so do their parts."""
        problem, relaxation = self.incumbent.problem, self._relaxation
        fills, is_renewed, pricer = fills.copy(), is_renewed.copy(), relaxation.pricer
        for kit, part, _ in problem.parts_top_down:
            is_renewed[part] |= is_renewed[kit]
        for level in np.unique(problem.levels[is_renewed]):
            if level:
                pricer = Pricer(problem.taking(fills), is_steady=relaxation.is_steady)
            products = np.flatnonzero(is_renewed & (problem.levels == level))
            subproblems = pricer.subproblems(relaxation.constraints.prices(duals), products)
            fills[products] = pricer.solve(subproblems)[0].fills
        return fills
