"""Fix-and-optimise: improves a small case by solving a few products and weeks at a time exactly."""

from dataclasses import replace
from functools import partial

import numpy as np

from models.arrays import Floats
from models.limits import Clock, Limits, OutOfTimeError
from models.lot_sizing import annealing
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.drafts import can_model_by_site, offer_draft
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.model import Draft, Model
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.result import LotSizingResult
from models.lot_sizing.windows import Windows
from models.problem import Problem
from models.solvers import Search

_STAGE = "fix_and_optimise"
_MOST_PRODUCT_WEEKS = 5_000
_WINDOW_SEARCH = Search(relative_gap=1e-5, node_limit=200)
_BUSY = 0.75  # of a week's hours
_CHOICES_TO_PROVE_AT_ONCE, _CHOICES_TO_PROVE = 40, 200  # product-weeks that may have a fill
_CHOICES_FOR_FULL_PATIENCE = 200
# In work, of about a microsecond each: how long to go on without a real gain, and in all.
_PATIENCE, _MOST_WORK = 2e6, 2e7
_FOR_THE_OPTIMUM = 10  # times as much, when the target gap is 0
_REAL_GAIN = 0.003  # of the avoidable cost
_PATIENCE_IN_MOVES, _MOST_MOVES = 1e6, 4e6  # the same for annealing
_GAP_FOR_ANNEALING = 0.01  # it seldom comes closer than this
_SHARE_FOR_ANNEALING = 0.6  # of the time


def is_tractable(problem: Problem) -> bool:
    return len(problem.products) * problem.weeks <= _MOST_PRODUCT_WEEKS


def improve(
    problem: Problem, start: LotSizingResult, limits: Limits, surcharge: Floats | None = None
) -> LotSizingResult:
    """Anneal and then polish. The `surcharge` on fills steers the search, and is no cost."""
    whole = replace(whole_scope(problem), surcharge=surcharge)
    if anneals := whole.is_open.sum() > _CHOICES_TO_PROVE_AT_ONCE:
        annealing.warm_up()
    best = Incumbent(problem, limits, surcharge=surcharge)
    best.bound = start.lower_bound if surcharge is None else None
    best.offer(start.plan, _STAGE)
    if anneals and start.lower_bound is not None:
        _anneal(best, annealing.Annealer(best, whole, start.lower_bound))
    polish(best, whole)
    found = best.result(start.method)
    bound = start.lower_bound if found.lower_bound is None else found.lower_bound
    assert best.evaluation is not None
    later = (replace(step, seconds=start.seconds + step.seconds) for step in found.history)
    return replace(
        start,
        status=found.status,
        plan=found.plan,
        cost=found.cost,
        lower_bound=bound,
        gap=None if bound is None else best.evaluation.cost.gap(bound),
        seconds=start.seconds + found.seconds,
        history=(*start.history, *later),
    )


def _anneal(best: Incumbent, annealer: annealing.Annealer) -> None:
    clock = Clock(_SHARE_FOR_ANNEALING * best.clock.remaining)
    moves = gained_at = 0
    while moves < min(_MOST_MOVES, gained_at + _PATIENCE_IN_MOVES) and not clock.expired:
        if best.gap is not None and best.gap <= max(_GAP_FOR_ANNEALING, best.limits.target_gap):
            return
        before = best.avoidable
        moves += annealer.run_a_round(clock)
        if best.avoidable < (1 - _GAP_FOR_ANNEALING) * before:
            gained_at = moves
    best.is_cut_short |= clock.expired


def polish(best: Incumbent, whole: Scope) -> None:
    """Improve `best`, and prove it optimal if the case is small enough for that."""
    choices = int(whole.is_open.sum())
    effort, real_gain = (1, _REAL_GAIN) if best.limits.target_gap else (_FOR_THE_OPTIMUM, 0.0)
    if choices <= _CHOICES_TO_PROVE_AT_ONCE:
        close_gap(best, whole, _STAGE, effort * _PATIENCE / 2)
    if choices:
        patience = effort * _PATIENCE * min(1, choices / _CHOICES_FOR_FULL_PATIENCE)
        _WindowSearch(best, whole).run(effort * _MOST_WORK, patience, real_gain)
    if choices <= _CHOICES_TO_PROVE:
        close_gap(best, whole, _STAGE, effort * _PATIENCE / 2)


class _WindowSearch:
    def __init__(self, best: Incumbent, whole: Scope) -> None:
        assert best.evaluation is not None
        problem, now = best.problem, best.evaluation
        # Pooled hours would promise too much in these weeks, and hold back these products.
        is_busy = now.hours_used.sum(axis=0) > _BUSY * problem.hours.sum(axis=0)
        busy = filter(partial(can_model_by_site, problem, whole), np.flatnonzero(is_busy).tolist())
        short = np.flatnonzero((now.stock.lost_sales * whole.is_open).any(axis=1)).tolist()
        self._best, self._windows = best, Windows(problem, whole, best.limits.seed)
        self._whole = replace(
            whole, weeks_by_site=whole.weeks_by_site.union(busy), always_sold=frozenset(short)
        )
        self._rounding_loss = 0.0

    def run(self, most_work: float, patience: float, real_gain: float) -> None:
        """Solve windows until `patience` is spent on gains that sum to no more than `real_gain`."""
        best, work = self._best, 0.0
        gained_at, mark = 0.0, best.avoidable
        while work < min(most_work, gained_at + patience) and not best.is_good_enough:
            try:
                work += self._solve_a_window()
            except OutOfTimeError:
                best.is_cut_short = True
                return
            if best.avoidable < (1 - real_gain) * mark:
                gained_at, mark = work, best.avoidable

    def _solve_a_window(self) -> float:
        best, windows = self._best, self._windows
        assert best.plan is not None
        assert best.evaluation is not None
        scope = windows.scope(self._whole, best.plan, windows.draw(best.plan, best.evaluation))
        model = Model(best.problem, scope, best.limits.solver, best.clock)
        outcome = model.solve(best.clock, _WINDOW_SEARCH, best.evaluation)
        windows.adapt(outcome.is_finished)
        if outcome.draft is None or not self._is_promising(outcome.draft):
            self._rounding_loss *= 0.9
            return outcome.work
        closer, work = offer_draft(best, scope, outcome.draft, _STAGE)
        if closer is scope:
            self._rounding_loss = max(0.0, best.objective - outcome.draft.objective)
        self._whole = replace(
            self._whole,
            weeks_by_site=self._whole.weeks_by_site | closer.weeks_by_site,
            always_sold=closer.always_sold,
        )
        return outcome.work + work

    def _is_promising(self, draft: Draft) -> bool:
        """Parts of a lot always look a little better than the plan that was rounded from them."""
        gain, avoidable = self._best.objective - draft.objective, self._best.avoidable
        return gain > (
            1e-7 * avoidable if draft.is_whole else self._rounding_loss + 1e-4 * avoidable
        )
