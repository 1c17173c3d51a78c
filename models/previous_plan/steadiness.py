"""Which fills of an earlier plan a search should keep, and what it costs to change them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core import Problem, Product
from models.core.starting_plan import HOURS_AT, ChangeCosts, StartingPlan
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.previous_plan.rolling import PreviousPlan

# The defaults for a product with news. The costs are shares of what a fill is worth.
_WITH_NEWS = ChangeCosts(add_cost=0.75, drop_cost=0.15, resize_cost=0.5, buffer_leeway=0.3)
_WITHOUT_NEWS = _WITH_NEWS._replace(add_cost=1, drop_cost=1, resize_cost=1)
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
    hours: dict = {site.name: site.hours for site in problem.sites}
    placed = (fill for fill in earlier.fills if fill.site in hours and fill.week < weeks)
    if any(hours[fill.site][fill.week] != fill.site_hours for fill in placed):
        earlier = earlier.with_news(earlier.expected)
    fills = steadiness_of(replace(problem, start=StartingPlan(earlier.fills))).plan.fills
    closing, costs = replay(problem, fills).closing[:, :weeks], {}
    hour_prices = [
        price for (name, _), price in earlier.multipliers.items() if name.startswith(HOURS_AT)
    ]
    hour_price = sum(hour_prices) / problem.hours.size
    for at, product in enumerate(problem.products):
        if product.sku not in earlier.expected:
            continue
        expected = earlier.expected[product.sku]
        surprise = np.inf if expected is None else np.abs(closing[at] - expected[:weeks]).max()
        has_news = bool(surprise > max(1, _NO_NEWS_WEEKS * problem.demand[at].mean()))
        costs[product.sku] = _change_costs(
            product, int(fills[at].max()), hour_price, has_news, stability
        )
    is_priced = any(one.add_cost or one.resize_cost for one in costs.values())
    return StartingPlan(earlier.fills, costs, weeks, earlier.multipliers) if is_priced else unpriced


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
