"""Which fills of an earlier plan a search should keep, and what it costs to change them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core import Problem
from models.core.steadiness import ChangeCosts, StartingPlan
from models.core.stock import replay
from models.previous_plan.rolling import PreviousPlan

_SHARE_WITH_NEWS = 0.1  # of a fill's worth. Without news, a change must save all of it.
_NO_NEWS_WEEKS = 0.1  # of demand: stock that is this close, or a jar, is as it was expected


class Stability(NamedTuple):
    """The settings of the same names. A cost of None follows from each product's own costs."""

    stability_cost: float | None = None
    stability_weeks: int = 4
    resize_cost: float | None = None


def starting_plan(problem: Problem, earlier: PreviousPlan, stability: Stability) -> StartingPlan:
    """For a problem that has its forecast, and the carried fills among its firm orders."""
    unpriced = StartingPlan(tuple(f for f in earlier.fills if f.week < problem.frozen_weeks))
    weeks = min(problem.frozen_weeks + stability.stability_weeks, earlier.weeks, problem.weeks)
    if weeks <= problem.frozen_weeks:
        return unpriced
    fills = replace(problem, start=StartingPlan(earlier.fills)).steadiness.plan.fills
    kept = np.where(problem.is_firm, problem.firm_quantity, fills)
    closing, costs = replay(problem, kept).closing[:, :weeks], {}
    for at, product in enumerate(problem.products):
        if product.sku not in earlier.expected:
            continue
        expected = earlier.expected[product.sku]
        surprise = np.inf if expected is None else np.abs(closing[at] - expected[:weeks]).max()
        has_news = bool(surprise > max(1, _NO_NEWS_WEEKS * problem.demand[at].mean()))
        # A fill is worth its set-up or, if that is next to nothing, a week of holding it.
        worth = max(product.setup_cost, product.holding_cost * int(fills[at].max()))
        usual = worth * (_SHARE_WITH_NEWS if has_news else 1)
        change = usual if stability.stability_cost is None else stability.stability_cost
        resize = min(change, usual) if stability.resize_cost is None else stability.resize_cost
        costs[product.sku] = ChangeCosts(change, resize, has_news)
    is_priced = any(one.stability_cost or one.resize_cost for one in costs.values())
    return StartingPlan(earlier.fills, costs, weeks) if is_priced else unpriced
