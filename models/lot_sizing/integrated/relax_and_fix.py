"""`relax_and_fix`: the integrated model, decided a window of weeks at a time (thesis, 3.2).

Weeks before the window keep their jobs, sites and order, though their quantities may still change.
Weeks after it may hold fractions of a fill. Fix-and-optimise then improves the result.
"""

from dataclasses import replace

from models.core import Budget, Clock, Lines, Plan, Problem
from models.core.budget import OutOfTimeError
from models.core.timetable import fits
from models.lot_sizing.baselines.woi import WeeksOfInventory
from models.lot_sizing.fix_and_optimise import polish
from models.lot_sizing.integrated.milp import begin
from models.lot_sizing.milp.candidates import offer_whole_lots, packed, refined
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult
from models.solvers import MipOptions

METHOD = "relax_and_fix"
_SHARE_FOR_STEPS = 0.8  # of the time
_STEP_OPTIONS = MipOptions(relative_gap=1e-4, node_limit=500)


def solve(problem: Problem, budget: Budget, options: LotSizingOptions) -> LotSizingResult:
    incumbent, whole = begin(problem, budget, options.micro_periods, METHOD)
    steps = _Steps(incumbent, whole)
    clock = Clock(_SHARE_FOR_STEPS * budget.time_limit)
    stride = options.window_weeks - options.overlap_weeks
    start = int(whole.is_open.any(axis=0).argmax())  # frozen weeks join the first window
    firsts = range(start, max(start + 1, problem.weeks - options.overlap_weeks), stride)
    for done, first in enumerate(firsts):
        window = range(first if done else 0, min(first + options.window_weeks, problem.weeks))
        # Early steps have the largest models, and what a step leaves goes to those after it.
        share = Clock(clock.remaining * 2 / (len(firsts) - done + 1))
        steps.decide(window, window.stop if first == firsts[-1] else first + stride, share)
        incumbent.is_cut_short |= share.expired
        incumbent.report(f"{METHOD}, week {first + 1}")
    steps.finish()
    polish(incumbent, whole, options.polish)
    return incumbent.result(METHOD)


class _Steps:
    def __init__(self, incumbent: Incumbent, whole: Scope) -> None:
        self._incumbent, self._problem, self._scope = incumbent, incumbent.problem, whole
        self._fills = whole.least.copy()

    def decide(self, window: range, until: int, clock: Clock) -> None:
        """Solve with the window's choices whole, and fix its weeks before `until`."""
        lines = self._solve(window, clock) or self._recover(window)
        fixed = {week: lines[week] for week in range(window.start, until)}
        self._scope = self._scope.with_lines(self._problem, fixed)

    def finish(self) -> None:
        """Offer the plan, with the best whole quantities if there is time to find them."""
        offer_whole_lots(self._incumbent, self._scope, METHOD)
        lines = tuple(self._scope.given_lines[week] for week in range(self._problem.weeks))
        self._incumbent.offer(Plan(self._fills, lines), METHOD)

    def _solve(self, window: range, clock: Clock) -> dict[int, Lines] | None:
        problem, budget, found = self._problem, self._incumbent.budget, None
        by_site = self._scope.weeks_by_site.intersection(window)
        scope = replace(self._scope, relaxed_from=window.stop, weeks_by_site=by_site)
        while True:
            try:
                outcome = Model(problem, scope, budget.solver, clock).solve(clock, _STEP_OPTIONS)
            except OutOfTimeError:
                return found
            if not scope.given_lines:
                self._incumbent.raise_bound(outcome.bound, METHOD)
            if (candidate := outcome.candidate) is None:
                return found
            lines = packed(problem, candidate, window, budget.seed)
            if all(fits(problem, week, candidate.fills[:, week], lines[week]) for week in window):
                found = lines
                self._fills[:, : window.stop] = candidate.fills[:, : window.stop]
            closer = refined(problem, scope, candidate, lines)
            if closer is scope:
                return found
            scope, self._scope = closer, replace(self._scope, always_sold=closer.always_sold)

    def _recover(self, window: range) -> dict[int, Lines]:
        """When the solver finds nothing, the weeks-of-inventory rule fills the window."""
        problem, lines = self._problem, {}
        rule = WeeksOfInventory(problem, {}, self._incumbent.budget.seed, self._scope.micro_periods)
        for week in window:
            self._fills[:, week], lines[week] = rule.fill(week, self._fills)
        return lines
