"""The charges for changing a problem's starting plan. They steer a search, and are no cost."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.plan import Plan
from models.core.problem import Problem
from models.core.starting_plan import ChangeCosts
from models.core.stock import Stock, replay


@dataclass(frozen=True, eq=False)
class Steadiness:
    plan: Plan  # the starting plan, with the firm orders' jars. It need not be valid any more
    surcharge: Floats  # by product and week, as are the next two: on a fill; below 0 on a kept one
    resize_cost: Floats  # 0 where there is no fill to keep
    waived: Ints  # jars of the buffer that the starting plan lacks, within its leeway
    buffer_cost: Floats  # by product, as are the next two
    move_cost: Floats  # of another site, or another place in the line
    has_news: Bools

    @property
    def rewards(self) -> float:
        """Those for keeping every fill, which is as good as a charge for each that is dropped."""
        return float(np.maximum(0, -self.surcharge).sum())

    def charges(self, stock: Stock, product: int | slice = slice(None)) -> Floats:
        """For each row of `stock`. If one `product` is given, each is a way to fill that one."""
        resizing = self.resize_cost[product] * (stock.jars != self.plan.fills[product])
        waived = np.minimum(stock.shortfall, self.waived[product]).sum(axis=1)
        for_fills = ((self.surcharge[product] + resizing) * stock.fills).sum(axis=1)
        return for_fills - self.buffer_cost[product] * waived


@lru_cache(maxsize=2)
def steadiness_of(problem: Problem) -> Steadiness:
    start, plan = problem.start, _by_position(problem)
    costs = [start.costs.get(product.sku, ChangeCosts()) for product in problem.products]
    add, drop, resize, leeway, has_news = np.array(costs).T[:, :, None]
    is_kept = (np.arange(problem.weeks) < start.kept_weeks) & ~problem.too_early
    is_priced, is_filled = is_kept & problem.is_open, plan.fills > 0
    lacking = replay(problem, plan.fills).shortfall
    # Only a fill that is to be kept excuses a thin buffer before it.
    is_before_a_fill = np.logical_or.accumulate((is_priced & is_filled)[:, ::-1], axis=1)[:, ::-1]
    spare = problem.buffer - problem.per_product("safety_stock")[:, None]
    is_waived = problem.on_release(is_kept & is_before_a_fill, before=False)
    is_waived &= lacking <= np.minimum(leeway * problem.buffer, spare)
    return Steadiness(
        plan,
        surcharge=np.where(is_filled, -drop, add) * is_priced,
        resize_cost=resize * is_priced * is_filled,
        waived=lacking * is_waived,
        buffer_cost=problem.per_product("buffer_cost"),
        move_cost=resize.ravel(),
        has_news=has_news.ravel() > 0,
    )


def _by_position(problem: Problem) -> Plan:
    product_at = {product.sku: at for at, product in enumerate(problem.products)}
    fills = np.zeros_like(problem.demand)
    weeks: list[dict[str | None, list[int]]] = [{} for _ in range(problem.weeks)]
    for fill in problem.start.fills:
        if fill.sku in product_at and fill.week < problem.weeks:
            fills[product_at[fill.sku], fill.week] = fill.quantity
            weeks[fill.week].setdefault(fill.site, []).append(product_at[fill.sku])
    lines = tuple(tuple(tuple(week.get(site.name, ())) for site in problem.sites) for week in weeks)
    return Plan(np.where(problem.is_firm, problem.firm_quantity, fills * problem.is_open), lines)
