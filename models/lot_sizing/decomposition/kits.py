"""The search with kits. It proves no bound, since a part's demand depends on the plan.

Annealing plans kits and parts together. With the kits' fills fixed, every demand is known, so the
usual search can plan all else. Its multipliers then guide more annealing.
"""

from dataclasses import replace
from itertools import cycle, islice

import numpy as np

from models.core import Budget, Problem
from models.lot_sizing.decomposition.replanning import Replanning
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.fitting import cut_until_valid
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.levels import Solve, with_fixed_fills
from models.lot_sizing.result import LotSizingResult


def solve_with_parts(
    solve: Solve, problem: Problem, budget: Budget, options: LotSizingOptions
) -> LotSizingResult:
    incumbent = Incumbent(problem, budget, is_steady=bool(problem.start.costs))
    return _KitSearch(incumbent, options).run_with(solve)


class _KitSearch(Replanning):
    def run_with(self, solve: Solve) -> LotSizingResult:
        incumbent, relaxation, params = self.incumbent, self._relaxation, self._options.kits
        problem = incumbent.problem
        duals = relaxation.constraints.duals_from(problem.start.multipliers)
        if incumbent.is_steady:
            self._anneal_from_earlier_plan(duals)
        else:
            fills = relaxation.unpriced_fills
            self._anneal_from_scratch(self._renewed(fills, problem.levels > 0, duals))
        rest = self._with_kits_fixed(solve)
        duals = relaxation.constraints.duals_from(rest.multipliers)
        for share in islice(cycle(params.temperatures), self._rounds()):
            if incumbent.is_done:
                break
            assert incumbent.plan is not None
            starts = [incumbent.plan] * len(self._params.schedules)
            self._anneal(starts, duals, share * relaxation.avoidable, self._round_work)
        found = incumbent.result(rest.method)
        return replace(found, hour_values=rest.hour_values, multipliers=rest.multipliers)

    def _with_kits_fixed(self, solve: Solve) -> LotSizingResult:
        incumbent, problem, params = self.incumbent, self.incumbent.problem, self._options.kits
        assert incumbent.plan is not None
        budget = replace(
            incumbent.budget,
            time_limit=params.time_share * incumbent.clock.remaining,
            target_gap=params.looseness * incumbent.budget.target_gap,
            on_progress=None,
        )
        rest = solve(with_fixed_fills(problem, incumbent.plan, problem.is_kit), budget)
        incumbent.offer(cut_until_valid(problem, self._relaxation.data, rest.plan), "fixed kits")
        incumbent.is_cut_short |= rest.status == "time_limit"
        return rest

    def _rounds(self) -> int:
        """With no gap to go by, it is one. A small case has short rounds, and so gets more."""
        if not self.incumbent.budget.target_gap:
            return int(self._params.rounds_without_target)
        if self.incumbent.is_steady:
            return 0
        return int(np.clip(self._params.work / self._round_work, 1, self._options.kits.max_rounds))
