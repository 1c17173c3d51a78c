"""Which fills of an earlier plan a search should keep, and what it costs to change them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Ints, Problem, Product
from models.core.starting_plan import HOURS_AT, ChangeCosts, StartingPlan
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.previous_plan.rolling import PreviousPlan

# The defaults for a product with news. The costs are shares of what a fill is worth.
_WITH_NEWS = ChangeCosts(add_cost=0.7, drop_cost=0.15, resize_cost=0.35, buffer_leeway=0.3)
_LEAST_RESIZE = 0.05
_WITHOUT_ANY_NEWS = 10  # times the worth. If only a product has none, a change must save it once.
# Stock is as expected within a jar, so many weeks of demand, or this share of the demand so far.
_NO_NEWS_WEEKS, _NO_NEWS_SHARE = 0.1, 0.02
_SHARED_NEWS_WEEKS = 1  # of the demand for all products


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
    fills = steadiness_of(replace(problem, start=StartingPlan(earlier.fills))).plan.fills
    has_news, lots = _news(problem, earlier, fills, weeks), fills.max(axis=1)
    # A fill is worth its set-up or, if that is next to nothing, a week of holding it.
    setup, holding, rate = map(problem.per_product, ("setup_cost", "holding_cost", "jars_per_hour"))
    worth = np.maximum(setup, holding * lots) * (1 if has_news.any() else _WITHOUT_ANY_NEWS)
    worth = worth + ~has_news * _hour_price(problem, earlier) * lots / rate
    costs = {
        product.sku: _change_costs(product, float(worth[at]), bool(has_news[at]), stability)
        for at, product in enumerate(problem.products)
        if product.sku in earlier.expected
    }
    is_priced = any(one.add_cost or one.resize_cost for one in costs.values())
    return StartingPlan(earlier.fills, costs, weeks, earlier.multipliers) if is_priced else unpriced


def _news(problem: Problem, earlier: PreviousPlan, fills: Ints, kept_weeks: int) -> Bools:
    """By product: whether the earlier `fills` now give another stock than they were to."""
    # A near fill serves later weeks too, so those count as far as they were shown.
    reach, served = min(earlier.weeks, problem.weeks), kept_weeks + problem.release_weeks.max()
    weeks = max(min(served, reach), reach - problem.tail_weeks)
    drawn = problem.demand + problem.taking(fills).taken
    closing, weekly = replay(problem, fills).closing[:, :weeks], drawn.mean(axis=1)
    expected = [earlier.expected.get(product.sku) for product in problem.products]
    surprise = closing - [
        own[:weeks] if own else now for own, now in zip(expected, closing, strict=True)
    ]
    so_far = drawn[:, :weeks].cumsum(axis=1)
    tolerance = np.maximum(_NO_NEWS_WEEKS * weekly[:, None], _NO_NEWS_SHARE * so_far).clip(1)
    # Other hours, or much more or less work for them, are news for all who share those hours.
    hours = zip(problem.hours.sum(axis=0)[:kept_weeks], earlier.hours, strict=False)
    is_shared = any(max(least - now, now - most) > HOURS_TOLERANCE for now, (least, most) in hours)
    is_shared |= abs(surprise[:, kept_weeks - 1].sum()) > _SHARED_NEWS_WEEKS * weekly.sum()
    news = (np.abs(surprise) > tolerance).any(axis=1) | [not own for own in expected] | is_shared
    for part in problem.parts_top_down:
        news[part.product] |= news[part.kit]  # Its fills must be free to follow the kit's.
    return news


def _hour_price(problem: Problem, earlier: PreviousPlan) -> float:
    """About what an hour was worth. Where they are scarce, nearly any change would save some."""
    prices = (
        value for (name, _), value in earlier.multipliers.items() if name.startswith(HOURS_AT)
    )
    return sum(prices) / problem.hours.size


def _change_costs(product: Product, worth: float, has_news: bool, given: Stability) -> ChangeCosts:
    add, drop, resize = (worth * share if has_news else worth for share in _WITH_NEWS[:3])
    if has_news:  # Where set-ups cost next to nothing, a fill's size is all there is to get right.
        resize = max(_WITH_NEWS.resize_cost * product.setup_cost, _LEAST_RESIZE * worth)
    # A learnt buffer is an estimate, and a little less of it costs little. Any other is a rule.
    leeway = _WITH_NEWS.buffer_leeway if product.learnt_buffer else 0.0
    if given.stability_cost is not None:
        add = drop = given.stability_cost
        resize, leeway = min(resize, add), 0.0
    if given.resize_cost is not None:
        resize = given.resize_cost
    return ChangeCosts(add, drop, resize, leeway, has_news)
