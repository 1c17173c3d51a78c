"""Fix-and-optimise: improves a small case by solving a few products and weeks at a time exactly."""

from dataclasses import replace
from functools import partial

import numpy as np

from models.arrays import Bools
from models.limits import Limits
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.drafts import can_model_by_site, offer_draft
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.model import Draft, Model, OutOfTimeError
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.result import LotSizingResult
from models.problem import Problem
from models.solvers import Search

P = dict(
    nodes=200,
    size=30,
    sized=400,
    stall=60,
    work=6e6,
    grow=1.1,
    shrink=1.2,
    focus=0.2,
    gap=1e-5,
    busy=0.75,
)
_STAGE = "fix_and_optimise"
_MOST_PRODUCT_WEEKS = 5_000
_WORK, _WORK_FOR_THE_OPTIMUM = 6e6, 6e7  # about a microsecond each
_CHOICES_TO_PROVE_AT_ONCE, _CHOICES_TO_PROVE = 40, 200  # product-weeks that may have a fill


def is_tractable(problem: Problem) -> bool:
    return len(problem.products) * problem.weeks <= _MOST_PRODUCT_WEEKS


def improve(problem: Problem, start: LotSizingResult, limits: Limits) -> LotSizingResult:
    best = Incumbent(problem, limits)
    best.bound = start.lower_bound
    best.offer(start.plan, _STAGE)
    polish(best, whole_scope(problem))
    found = best.result(start.method)
    later = (replace(step, seconds=start.seconds + step.seconds) for step in found.history)
    return replace(
        start,
        status=found.status,
        plan=found.plan,
        cost=found.cost,
        lower_bound=found.lower_bound,
        gap=found.gap,
        seconds=start.seconds + found.seconds,
        history=(*start.history, *later),
    )


def polish(best: Incumbent, whole: Scope) -> None:
    """Improve `best`, and prove it optimal if the case is small enough for that."""
    work, choices = _WORK if best.limits.target_gap else _WORK_FOR_THE_OPTIMUM, whole.is_open.sum()
    if choices <= _CHOICES_TO_PROVE_AT_ONCE:
        work -= close_gap(best, whole, _STAGE, work / 2)
    if choices:
        work -= _Windows(best, whole).search(work, patience=work * min(0.5, choices / 500))
    if choices <= _CHOICES_TO_PROVE:
        close_gap(best, whole, _STAGE, work)


class _Windows:
    def __init__(self, best: Incumbent, whole: Scope) -> None:
        assert best.evaluation is not None
        problem, now = best.problem, best.evaluation
        # Pooled hours would promise too much in these weeks, and hold back these products.
        is_busy = now.hours_used.sum(axis=0) > P["busy"] * problem.hours.sum(axis=0)
        busy = filter(partial(can_model_by_site, problem, whole), np.flatnonzero(is_busy).tolist())
        short = np.flatnonzero((now.stock.lost_sales * whole.is_open).any(axis=1)).tolist()
        self._best = best
        self._whole = replace(
            whole, weeks_by_site=whole.weeks_by_site.union(busy), always_sold=frozenset(short)
        )
        self._dice = np.random.default_rng(best.limits.seed)
        self._choices = float(P["size"])
        self._rounded = np.inf

    def search(self, most_work: float, patience: float) -> float:
        """Solve windows until `patience` is spent with no gain. Returns the work spent."""
        best, work, last_gain = self._best, 0.0, 0.0
        while work < min(most_work, last_gain + patience) and not best.is_good_enough:
            before = best.objective
            try:
                work += self._solve(self._scope(self._window()))
            except OutOfTimeError:
                best.is_cut_short = True
                break
            if best.objective < before:
                last_gain = work
        return work

    def _solve(self, scope: Scope) -> float:
        best = self._best
        model = Model(best.problem, scope, best.limits.solver, best.clock)
        outcome = model.solve(best.clock, Search(P["gap"], P["nodes"]), best.evaluation)
        self._choices *= P["grow"] if outcome.is_finished else 1 / P["shrink"]
        self._choices = float(np.clip(self._choices, 4, self._whole.is_open.sum()))
        if outcome.draft is None or not self._is_promising(outcome.draft):
            return outcome.work
        self._rounded = outcome.draft.objective
        closer, work = offer_draft(best, scope, outcome.draft, _STAGE)
        self._whole = replace(
            self._whole,
            weeks_by_site=self._whole.weeks_by_site | closer.weeks_by_site,
            always_sold=closer.always_sold,
        )
        return outcome.work + work

    def _is_promising(self, draft: Draft) -> bool:
        best = self._best
        assert best.plan is not None
        if np.array_equal(draft.fills > 0, best.plan.fills > 0):
            # Parts of a jar always look a little better than the plan that was rounded from them.
            return draft.objective < min(best.objective, self._rounded) - 1e-4 * best.avoidable
        return draft.objective < best.objective - 1e-7 * best.avoidable

    def _window(self) -> Bools:
        """A random block of products and neighbouring weeks, with about the wanted choices."""
        assert self._best.plan is not None
        is_open, dice = self._whole.is_open, self._dice
        products, weeks = is_open.shape
        longest = min(weeks, self._choices / 2)
        shortest = min(longest, max(2, self._choices / products))
        length = round(np.exp(dice.uniform(np.log(shortest), np.log(longest))))
        first = int(np.clip(dice.integers(-length // 2, weeks - length // 2), 0, weeks - length))
        window = np.zeros_like(is_open)
        window[:, first : first + length] = is_open[:, first : first + length]
        has_fill = (window & (self._best.plan.fills > 0)).any(axis=1)
        order = np.argsort(dice.exponential(size=products) / (P["focus"] + has_fill))
        counts = window[order].sum(axis=1)
        window[order[np.cumsum(counts) - counts >= self._choices]] = False
        return window

    def _scope(self, window: Bools) -> Scope:
        """Decide the window's fills, and resize the fills of its products and of some others."""
        whole, problem, plan = self._whole, self._best.problem, self._best.plan
        assert plan is not None
        chosen, weeks = whole.is_open & (plan.fills > 0), window.any(axis=0)
        rank = (
            2 * window.any(axis=1) + chosen[:, weeks].any(axis=1) + self._dice.random(len(window))
        )
        count = max(window.any(axis=1).sum(), P["sized"] // problem.weeks)
        chosen[np.argsort(-rank)[count:]] = False
        least = np.where(chosen, problem.per_product("smallest_lot")[:, None], plan.fills)
        return replace(
            whole,
            least=np.where(window, 0, least),
            most=np.where(window | chosen, np.maximum(whole.most, plan.fills), plan.fills),
            given_lines={week: plan.lines[week] for week in np.flatnonzero(~weeks).tolist()},
            given_sites={
                (product, week): site
                for week, lines in enumerate(plan.lines)
                for site, line in enumerate(lines)
                for product in line
                if not window[product, week]
            },
        )
