"""Fix-and-optimise: improves a small case by solving a few products and weeks at a time exactly."""

from dataclasses import replace
from functools import partial

import numpy as np

from models.core import Budget, Floats, Problem
from models.core.budget import OutOfTimeError
from models.lot_sizing import tuning
from models.lot_sizing.milp.candidates import can_model_by_site, offer_candidate
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.model import Candidate, Model
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.polish.windows import Windows
from models.lot_sizing.result import LotSizingResult
from models.solvers import MipOptions

_STAGE = "fix_and_optimise"
_WINDOW_OPTIONS = MipOptions(relative_gap=1e-5, node_limit=tuning.WINDOW_NODES)


def is_worthwhile(problem: Problem, budget: Budget) -> bool:
    """Where the case can be proven, or is small and the user asks for the best that can be had."""
    choices = int(np.count_nonzero(~(problem.is_firm | problem.too_early)))
    return choices <= (tuning.PROVE_CHOICES if budget.target_gap else tuning.POLISH_CHOICES)


def improve(
    problem: Problem, start: LotSizingResult, budget: Budget, surcharge: Floats | None = None
) -> LotSizingResult:
    """The `surcharge` on fills steers the search, and is no cost."""
    whole = replace(whole_scope(problem), surcharge=surcharge)
    incumbent = Incumbent(problem, budget, surcharge=surcharge)
    incumbent.bound = start.lower_bound if surcharge is None else None
    incumbent.cost_bound = start.lower_bound
    incumbent.offer(start.plan, _STAGE)
    polish(incumbent, whole)
    found = incumbent.result(start.method)
    later = (replace(step, seconds=start.seconds + step.seconds) for step in found.history)
    seconds, history = start.seconds + found.seconds, (*start.history, *later)
    return replace(
        found,
        seconds=seconds,
        history=history,
        hour_values=start.hour_values,
        columns=start.columns,
    )


def polish(incumbent: Incumbent, whole: Scope) -> None:
    """Improve `incumbent`, and prove it optimal if the case is small enough for that."""
    choices = int(whole.is_open.sum())
    effort = 1 if incumbent.budget.target_gap else tuning.WINDOW_EFFORT_FOR_NO_GAP
    real_gain = tuning.WINDOW_GAIN if incumbent.budget.target_gap else 0.0
    if choices <= tuning.PROVE_FIRST_CHOICES:
        close_gap(incumbent, whole, _STAGE, effort * tuning.WINDOW_PATIENCE / 2)
    if choices:
        patience = effort * tuning.WINDOW_PATIENCE * min(1, choices / tuning.PROVE_CHOICES)
        _WindowSearch(incumbent, whole).run(effort * tuning.WINDOW_WORK, patience, real_gain)
    if choices <= tuning.PROVE_CHOICES:
        close_gap(incumbent, whole, _STAGE, effort * tuning.WINDOW_PATIENCE / 2)


class _WindowSearch:
    def __init__(self, incumbent: Incumbent, whole: Scope) -> None:
        assert incumbent.evaluation is not None
        problem, now = incumbent.problem, incumbent.evaluation
        # Pooled hours would promise too much in these weeks, and hold back these products.
        is_busy = now.hours_used.sum(axis=0) > tuning.WINDOW_BUSY_WEEK * problem.hours.sum(axis=0)
        is_busy |= now.cost.extra_hours > 0
        busy = filter(partial(can_model_by_site, problem, whole), np.flatnonzero(is_busy).tolist())
        short = np.flatnonzero((now.stock.lost_sales * whole.is_open).any(axis=1)).tolist()
        self._incumbent, self._windows = incumbent, Windows(problem, whole, incumbent.budget.seed)
        self._whole = replace(
            whole, weeks_by_site=whole.weeks_by_site.union(busy), always_sold=frozenset(short)
        )
        self._rounding_loss = 0.0

    def run(self, most_work: float, patience: float, real_gain: float) -> None:
        """Solve windows until `patience` is spent on gains that sum to no more than `real_gain`."""
        incumbent, work = self._incumbent, 0.0
        gained_at, mark = 0.0, incumbent.avoidable
        while work < min(most_work, gained_at + patience) and not incumbent.is_good_enough:
            try:
                work += self._solve_a_window()
            except OutOfTimeError:
                incumbent.is_cut_short = True
                return
            if incumbent.avoidable < (1 - real_gain) * mark:
                gained_at, mark = work, incumbent.avoidable

    def _solve_a_window(self) -> float:
        incumbent, windows = self._incumbent, self._windows
        plan, now = incumbent.plan, incumbent.evaluation
        assert plan is not None
        assert now is not None
        scope = windows.scope(self._whole, plan, windows.draw(plan, now))
        model = Model(incumbent.problem, scope, incumbent.budget.solver, incumbent.clock)
        outcome = model.solve(incumbent.clock, _WINDOW_OPTIONS, now)
        windows.adapt(outcome.is_finished)
        if outcome.candidate is None or not self._is_promising(outcome.candidate):
            self._rounding_loss *= 0.9
            return outcome.work
        closer, work = offer_candidate(incumbent, scope, outcome.candidate, _STAGE)
        if closer is scope:
            self._rounding_loss = max(0.0, incumbent.objective - outcome.candidate.objective)
        self._whole = replace(
            self._whole,
            weeks_by_site=self._whole.weeks_by_site | closer.weeks_by_site,
            always_sold=closer.always_sold,
        )
        return outcome.work + work

    def _is_promising(self, candidate: Candidate) -> bool:
        """Parts of a lot always look a little better than the plan that was rounded from them."""
        gain, avoidable = self._incumbent.objective - candidate.objective, self._incumbent.avoidable
        return gain > (
            1e-7 * avoidable if candidate.is_whole else self._rounding_loss + 1e-4 * avoidable
        )
