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
_WITH_NEWS = ChangeCosts(add_cost=0.75, drop_cost=0.15, resize_cost=0.5, buffer_leeway=0.3)
_WITHOUT_NEWS = _WITH_NEWS._replace(add_cost=1, drop_cost=1, resize_cost=1)
_NO_NEWS_WEEKS = 0.1  # of demand: stock that is this close, or a jar, is as it was expected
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
    has_news = _news(problem, earlier, replay(problem, fills).closing[:, :weeks])
    prices = (
        price for (name, _), price in earlier.multipliers.items() if name.startswith(HOURS_AT)
    )
    hour_price = sum(prices) / problem.hours.size
    costs = {
        product.sku: _change_costs(product, int(own.max()), hour_price, bool(news), stability)
        for product, own, news in zip(problem.products, fills, has_news, strict=True)
        if product.sku in earlier.expected
    }
    is_priced = any(one.add_cost or one.resize_cost for one in costs.values())
    return StartingPlan(earlier.fills, costs, weeks, earlier.multipliers) if is_priced else unpriced


def _news(problem: Problem, earlier: PreviousPlan, closing: Ints) -> Bools:
    """By product, from the `closing` stock that the earlier fills would now give."""
    weeks, weekly = closing.shape[1], problem.demand.mean(axis=1)
    expected = [earlier.expected.get(product.sku) for product in problem.products]
    surprise = closing - [
        own[:weeks] if own else now for own, now in zip(expected, closing, strict=True)
    ]
    has_news = np.abs(surprise).max(axis=1) > np.maximum(1, _NO_NEWS_WEEKS * weekly)
    # Other hours, or much more or less work for them, are news for all who share those hours.
    hours = zip(problem.hours.sum(axis=0)[:weeks], earlier.hours, strict=False)
    is_shared = any(max(least - now, now - most) > HOURS_TOLERANCE for now, (least, most) in hours)
    is_shared |= abs(surprise[:, -1].sum()) > _SHARED_NEWS_WEEKS * weekly.sum()
    return has_news | [not own for own in expected] | is_shared


def _change_costs(
    product: Product, lot: int, hour_price: float, has_news: bool, given: Stability
) -> ChangeCosts:
    # A fill is worth its set-up or, if that is next to nothing, a week of holding it.
    worth = max(product.setup_cost, product.holding_cost * lot)
    # Where hours are scarce, tiny savings on them would otherwise change fills without news.
    worth += 0 if has_news else hour_price * lot / product.jars_per_hour
    shares = _WITH_NEWS if has_news else _WITHOUT_NEWS
    add, drop, resize = (worth * share for share in shares[:3])
    # A learnt buffer is an estimate, and a little less of it costs little. Any other is a rule.
    leeway = shares.buffer_leeway if product.learnt_buffer else 0.0
    if given.stability_cost is not None:
        add = drop = given.stability_cost
        resize, leeway = min(resize, add), 0.0
    if given.resize_cost is not None:
        resize = given.resize_cost
    return ChangeCosts(add, drop, resize, leeway, has_news)
