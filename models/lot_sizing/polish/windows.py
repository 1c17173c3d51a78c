"""The parts of a plan that fix-and-optimise frees: a few products in a few neighbouring weeks."""

from dataclasses import replace

import numpy as np

from models.core import Bools, Floats, Plan, Problem
from models.core.evaluate import Evaluation
from models.lot_sizing import tuning
from models.lot_sizing.milp.scope import Scope


class Windows:
    """Draws windows at random, of a size that the solver can usually finish."""

    def __init__(self, problem: Problem, whole: Scope, seed: int) -> None:
        self._problem, self._is_open = problem, whole.is_open
        self._rng = np.random.default_rng(seed)
        self._choices = float(tuning.WINDOW_CHOICES)

    def adapt(self, was_finished: bool) -> None:
        self._choices *= tuning.WINDOW_GROWTH if was_finished else 1 / tuning.WINDOW_SHRINKAGE
        self._choices = float(
            np.clip(self._choices, tuning.WINDOW_FEWEST_CHOICES, self._is_open.sum())
        )

    def draw(self, plan: Plan, now: Evaluation) -> Bools:
        """By product and week. The more the plan pays in penalties, the more windows go there."""
        rng, (products, weeks) = self._rng, self._is_open.shape
        longest = min(weeks, max(2, self._choices / 2))
        shortest = min(longest, max(2, self._choices / products))
        length = round(np.exp(rng.uniform(np.log(shortest), np.log(longest))))
        first = rng.integers(-length // 2, weeks - length // 2)
        draws = rng.exponential(size=len(self._is_open))
        penalties = self._penalties(now)
        share = penalties.sum() / max(now.cost.total - now.cost.unavoidable, 1e-9)
        if rng.random() < min(tuning.WINDOW_AIMED, 10 * share):
            # The root spreads the windows, since the dearest penalty may be beyond help.
            odds = np.sqrt(penalties).ravel()
            product, week = divmod(rng.choice(len(odds), p=odds / odds.sum()), weeks)
            first, draws[product] = week - rng.integers(length // 2, length), 0
        first = int(np.clip(first, 0, weeks - length))
        window = np.zeros_like(self._is_open)
        window[:, first : first + length] = self._is_open[:, first : first + length]
        has_fill = (window & (plan.fills > 0)).any(axis=1)
        order = np.argsort(draws / (tuning.WINDOW_ODDS_IF_UNFILLED + has_fill))
        counts = window[order].sum(axis=1)
        window[order[np.cumsum(counts) - counts >= self._choices]] = False
        return window

    def scope(self, whole: Scope, plan: Plan, window: Bools) -> Scope:
        """Decide the window's fills, and resize the fills of its products and of some others."""
        chosen, weeks = self._is_open & (plan.fills > 0), window.any(axis=0)
        is_inside = window.any(axis=1)
        rank = 2 * is_inside + chosen[:, weeks].any(axis=1) + self._rng.random(len(window))
        count = max(is_inside.sum(), tuning.WINDOW_RESIZED // self._problem.weeks)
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

    def _penalties(self, now: Evaluation) -> Floats:
        """By product and week: what shortages and uneven weeks cost, once a fill is possible."""
        each = self._problem.per_product
        costs = self._problem.stockout_cost * now.stock.lost_sales
        costs += each("buffer_cost")[:, None] * now.stock.shortfall
        costs += now.cost.smoothing / len(costs)
        return costs * np.logical_or.accumulate(self._is_open, axis=1)
