"""Fix-and-optimise: improves a small case by solving a few products and weeks at a time exactly."""

from dataclasses import replace

import numpy as np

from models.core import Bools, Budget, Plan, Problem
from models.core.budget import OutOfTimeError
from models.core.evaluate import Evaluation
from models.lot_sizing.milp.candidates import can_model_by_site, offer_candidate
from models.lot_sizing.milp.exact import close_gap
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.params import PolishParams
from models.lot_sizing.parts.incumbent import Incumbent
from models.solvers import MipOptions

_STAGE = "fix_and_optimise"
_WINDOW_GAP, _LEAST_GAIN = 1e-5, 1e-7  # what is smaller may be the solver's tolerance


def is_worthwhile(problem: Problem, budget: Budget, params: PolishParams) -> bool:
    """Where the case can be proven, or is small and the user asks for the best that can be had."""
    most = params.max_choices if budget.target_gap else params.max_choices_without_target
    return int(np.count_nonzero(problem.is_open)) <= most


def polish(incumbent: Incumbent, whole: Scope, params: PolishParams) -> None:
    """Improve `incumbent`, and prove it optimal if the case is small enough for that."""
    choices, has_target = int(whole.is_open.sum()), incumbent.budget.target_gap > 0
    effort = 1 if has_target else params.effort_without_target
    if choices <= params.exact_first_choices:
        close_gap(incumbent, whole, _STAGE, effort * params.patience / 2)
    if choices:
        patience = effort * params.patience * min(1, choices / params.max_choices)
        search = _WindowSearch(incumbent, whole, params)
        search.run(effort * params.work, patience, params.real_gain * has_target)
    if choices <= params.max_choices:
        close_gap(incumbent, whole, _STAGE, effort * params.patience / 2)


class _WindowSearch:
    """A window is a few products in neighbouring weeks. Its size adapts to what can be solved."""

    def __init__(self, incumbent: Incumbent, whole: Scope, params: PolishParams) -> None:
        assert incumbent.evaluation is not None
        problem, now = incumbent.problem, incumbent.evaluation
        self._incumbent, self._problem, self._params = incumbent, problem, params
        self._rng = np.random.default_rng(incumbent.budget.seed)
        self._choices, self._rounding_loss = params.first_choices, 0.0
        # Pooled hours would promise too much in these weeks, and hold back these products.
        is_busy = now.hours_used.sum(axis=0) > params.busy_share * problem.hours.sum(axis=0)
        weeks = np.flatnonzero(is_busy | (now.cost.terms["extra_hour_cost"] > 0)).tolist()
        busy = {week for week in weeks if can_model_by_site(problem, whole, week)}
        lost_sales = problem.at_release(now.stock.lost_sales)
        short = np.flatnonzero((lost_sales * whole.is_open).any(axis=1)).tolist()
        self._whole = whole.tightened(busy, short)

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
        incumbent, params = self._incumbent, self._params
        plan, now = incumbent.plan, incumbent.evaluation
        assert plan is not None
        assert now is not None
        scope = self._scope(plan, self._draw(plan, now))
        model = Model(self._problem, scope, incumbent.budget.solver, incumbent.clock)
        outcome = model.solve(incumbent.clock, MipOptions(_WINDOW_GAP, params.nodes), now)
        self._choices *= params.growth if outcome.is_finished else 1 / params.shrinkage
        self._choices = float(np.clip(self._choices, params.min_choices, self._whole.is_open.sum()))
        candidate, least_gain = outcome.candidate, _LEAST_GAIN * incumbent.avoidable
        if candidate and not candidate.is_whole:
            # Parts of a lot always look a little better than the plan that is rounded from them.
            least_gain = self._rounding_loss + params.min_fractional_gain * incumbent.avoidable
        if candidate is None or incumbent.objective - candidate.objective <= least_gain:
            self._rounding_loss *= params.rounding_decay
            return outcome.work
        closer, work = offer_candidate(incumbent, scope, candidate, _STAGE)
        if closer is scope:
            self._rounding_loss = max(0.0, incumbent.objective - candidate.objective)
        self._whole = self._whole.tightened(closer.weeks_by_site, closer.always_sold)
        return outcome.work + work

    def _draw(self, plan: Plan, now: Evaluation) -> Bools:
        """A window, by product and week. The higher a penalty, the more windows go there."""
        problem, params, rng, is_open = self._problem, self._params, self._rng, self._whole.is_open
        products, weeks = is_open.shape
        longest = min(weeks, max(2, self._choices / 2))
        shortest = min(longest, max(2, self._choices / products))
        length = round(np.exp(rng.uniform(np.log(shortest), np.log(longest))))
        first = rng.integers(-length // 2, weeks - length // 2)
        draws = rng.exponential(size=(products,))
        penalties = problem.stockout_cost * now.stock.lost_sales
        penalties += problem.per_product("buffer_cost")[:, None] * now.stock.shortfall
        penalties += now.cost.terms["smoothing_cost"] / products
        penalties = problem.at_release(penalties) * np.logical_or.accumulate(is_open, axis=1)
        share = penalties.sum() / max(now.cost.total - now.cost.unavoidable, 1e-9)
        if rng.random() < min(params.aimed_chance, params.aimed_by_penalty * share):
            # The square root spreads the windows, since the dearest penalty may be beyond help.
            odds = np.sqrt(penalties).ravel()
            product, week = divmod(rng.choice(len(odds), p=odds / odds.sum()), weeks)
            first, draws[product] = week - rng.integers(length // 2, length), 0
        first = int(np.clip(first, 0, weeks - length))
        window = is_open & np.isin(np.arange(weeks), range(first, first + length))
        has_fill = (window & (plan.fills > 0)).any(axis=1)
        order = np.argsort(draws / (params.unfilled_odds + has_fill))
        counts = window[order].sum(axis=1)
        window[order[np.cumsum(counts) - counts >= self._choices]] = False
        return window

    def _scope(self, plan: Plan, window: Bools) -> Scope:
        """Decide the window's fills, and resize the fills of its products and of some others."""
        whole, weeks, is_inside = self._whole, window.any(axis=0), window.any(axis=1)
        chosen = whole.is_open & (plan.fills > 0)
        rank = 2 * is_inside + chosen[:, weeks].any(axis=1) + self._rng.random(len(window))
        count = max(is_inside.sum(), self._params.resized_choices // self._problem.weeks)
        chosen[np.argsort(-rank)[count:]] = False
        least = np.where(chosen, self._problem.per_product("smallest_lot")[:, None], plan.fills)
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
