"""`relax_and_fix`: the integrated model, decided a window of weeks at a time (chapter 3.2).

Weeks before the window keep their jobs, sites and order, though their quantities may still change.
Weeks after it may hold fractions of a fill. Fix-and-optimise then mends what that misjudged.
"""

from dataclasses import replace

from models.integrated.size import integrated_scope
from models.limits import Clock, Limits, OutOfTimeError
from models.lot_sizing.fix_and_optimise import polish
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.drafts import fits, packed, refined, whole_quantities
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.result import LotSizingResult
from models.lot_sizing.woi import Rule
from models.plan import Lines, Plan
from models.problem import Problem
from models.solvers import Search
from models.stock import replay

METHOD = "relax_and_fix"
_SHARE_FOR_STEPS = 0.8  # of the time
_STEP_SEARCH = Search(relative_gap=1e-4, node_limit=500)


def solve(problem: Problem, limits: Limits, options: LotSizingOptions) -> LotSizingResult:
    whole = integrated_scope(problem, options.micro_periods, METHOD)
    best = Incumbent(problem, limits, deep_cleans=True, is_restricted=bool(options.micro_periods))
    steps = _Steps(best, whole)
    clock = Clock(_SHARE_FOR_STEPS * limits.time_limit)
    stride = options.window_weeks - options.overlap_weeks
    start = int(whole.is_open.any(axis=0).argmax())  # frozen weeks join the first window
    firsts = range(start, max(start + 1, problem.weeks - options.overlap_weeks), stride)
    for done, first in enumerate(firsts):
        window = range(first if done else 0, min(first + options.window_weeks, problem.weeks))
        # Early steps have the largest models, and what a step leaves goes to those after it.
        share = Clock(clock.remaining * 2 / (len(firsts) - done + 1))
        steps.decide(window, window.stop if first == firsts[-1] else first + stride, share)
        best.is_cut_short |= share.expired
        best.report(f"{METHOD}, week {first + 1}")
    steps.finish()
    polish(best, whole)
    return best.result(METHOD)


class _Steps:
    def __init__(self, best: Incumbent, whole: Scope) -> None:
        self._best, self._problem, self._scope = best, best.problem, whole
        self._fills = whole.least.copy()

    def decide(self, window: range, until: int, clock: Clock) -> None:
        """Solve with the window's choices whole, and fix its weeks before `until`."""
        lines = self._solve(window, clock) or self._recover(window)
        fixed = {week: lines[week] for week in range(window.start, until)}
        self._scope = self._scope.with_lines(self._problem, fixed)

    def finish(self) -> None:
        """Offer the plan, with the best whole quantities if there is time to find them."""
        best, problem = self._best, self._problem
        lines = tuple(self._scope.given_lines[week] for week in range(problem.weeks))
        fills, _ = whole_quantities(problem, self._scope, best.limits, best.clock)
        if fills is not None:
            best.offer(Plan(fills, lines), METHOD)
        best.offer(Plan(self._fills, lines), METHOD)

    def _solve(self, window: range, clock: Clock) -> dict[int, Lines] | None:
        problem, limits, found = self._problem, self._best.limits, None
        by_site = self._scope.weeks_by_site.intersection(window)
        scope = replace(self._scope, relaxed_from=window.stop, weeks_by_site=by_site)
        while True:
            try:
                outcome = Model(problem, scope, limits.solver, clock).solve(clock, _STEP_SEARCH)
            except OutOfTimeError:
                return found
            if not scope.given_lines:
                self._best.raise_bound(outcome.bound, METHOD)
            if (draft := outcome.draft) is None:
                return found
            lines = {week: packed(problem, draft, week, limits.seed) for week in window}
            if all(fits(problem, week, draft.fills[:, week], lines[week]) for week in window):
                found = lines
                self._fills[:, : window.stop] = draft.fills[:, : window.stop]
            closer = refined(problem, scope, draft, lines)
            if closer is scope:
                return found
            scope, self._scope = closer, replace(self._scope, always_sold=closer.always_sold)

    def _recover(self, window: range) -> dict[int, Lines]:
        """When the solver finds nothing, the weeks-of-inventory rule fills the window."""
        problem, lines = self._problem, {}
        rule = Rule(problem, {}, self._best.limits.seed, self._scope.micro_periods)
        for week in window:
            stock = replay(problem, self._fills).opening[:, week]
            self._fills[:, week], lines[week] = rule.fill(week, stock)
        return lines
