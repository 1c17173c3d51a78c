"""The problem as one tuple of arrays, which the compiled kernels can read.

A product's stock is seen from the week of its fills: week 3 has the demand and the buffer of the
week in which a fill of week 3 is released. So no kernel needs to make jars wait.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from models.core import Bools, Floats, Ints, Problem
from models.core.steadiness import steadiness_of
from models.core.stock import Stock, replay
from models.core.weeks import later
from models.scheduling.week import changeover_tables

NONE = -1  # no such week, site or product
MOST_JARS = 1e12  # in a lot with no `max_lot`: keeps stock levels exact in floating point
OF_PRODUCTS = "smallest_lot", "lot_multiple", "holding_cost", "buffer_cost"


class ProblemData(NamedTuple):
    demand: Floats  # net; by product and week, as are the next eight
    buffer: Floats
    cover_limit: Floats
    firm_quantity: Floats  # negative where there is no firm order
    stockout_cost: Floats
    setup_cost: Floats
    kept_jars: Floats  # a fill of any other size costs the `resize_cost` too
    resize_cost: Floats
    is_open: Bools  # whether a method may choose a fill
    opening_stock: Floats  # when the first fill is released; by product, as are the next eight
    early_cost: Floats  # of the weeks before that
    held_weeks: Ints  # those whose fills are released within the plan. No stock counts after them
    smallest_lot: Floats
    largest_lot: Floats
    lot_multiple: Floats
    holding_cost: Floats
    buffer_cost: Floats
    family: Ints
    rates: Floats  # by product and site; 0 where the site may not fill it
    hours: Floats  # regular ones, by site and week
    changeovers: Floats  # by table, previous family and family; the last family is the clean site
    table: Ints  # by site: its table of changeovers


def problem_data(problem: Problem, is_steady: bool = False) -> ProblemData:
    """If it `is_steady`, the costs include the charges for changing the starting plan."""
    steadiness = steadiness_of(problem)
    setup_cost = np.outer(problem.per_product("setup_cost"), np.ones(problem.weeks))
    family = families_of(problem)
    changeovers, table = changeover_tables(problem, np.unique(family, return_index=True)[1])
    waived = float(is_steady) * steadiness.waived
    own = {name: problem.per_product(name).astype(float) for name in OF_PRODUCTS}
    early = before_any_release(problem)
    early_cost = problem.stockout_cost * early.lost_sales
    early_cost += own["holding_cost"][:, None] * early.closing
    early_cost += own["buffer_cost"][:, None] * (early.shortfall - waived).clip(0)
    added = (early.closing - early.opening).sum(axis=1, dtype=float)
    return ProblemData(
        demand=problem.at_release(problem.net_demand).astype(float),
        buffer=problem.at_release(problem.buffer - waived),
        cover_limit=problem.at_release(problem.cover_limit, beyond=np.inf),
        stockout_cost=problem.at_release(problem.stockout_cost).astype(float),
        firm_quantity=problem.firm_quantity.astype(float),
        opening_stock=problem.opening_stock + added,
        early_cost=early_cost.sum(axis=1),
        held_weeks=np.maximum(0, problem.weeks - problem.release_weeks),
        **own,
        setup_cost=setup_cost + is_steady * steadiness.surcharge,
        kept_jars=steadiness.plan.fills.astype(float),
        resize_cost=is_steady * steadiness.resize_cost,
        is_open=problem.is_open,
        largest_lot=largest_lots(problem),
        family=family,
        rates=problem.rates,
        hours=problem.hours,
        changeovers=changeovers,
        table=table,
    )


def before_any_release(problem: Problem) -> Stock:
    """The stock in the weeks that no fill reaches, and 0 in the others."""
    unfilled = replay(problem, np.zeros_like(problem.demand), np.arange(len(problem.products)))
    is_early = np.arange(problem.weeks) < problem.release_weeks[:, None]
    return Stock._make(quantity * is_early for quantity in unfilled)


def largest_lots(problem: Problem) -> Floats:
    lots = [MOST_JARS if p.max_lot is None else p.max_lot for p in problem.products]
    return np.array(lots, dtype=float)


@lru_cache(maxsize=1)
def families_of(problem: Problem) -> Ints:
    """Each product's family: the products that take the same changeovers as it does.

    A product that the `changeovers` table names is a family of its own.
    """
    named = {product for key in problem.changeovers for product in (key.previous, key.product)}
    numbers: dict[object, int] = {}
    keys = (
        index if index in named else (product.allergens, product.setup_hours)
        for index, product in enumerate(problem.products)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def own_costs(data: ProblemData, products: Ints, fills: Ints) -> tuple[Floats, Floats]:
    """For each row of fills: its cost without what products share, and its lost sales by week.

    Those go by the week of the sale, and leave out what is lost before any release.
    """
    net = np.cumsum(fills - data.demand[products], axis=1) + data.opening_stock[products, None]
    lost_so_far = np.maximum.accumulate(np.maximum(0, -net), axis=1)
    closing, lost = net + lost_so_far, np.diff(lost_so_far, prepend=0)
    closing *= np.arange(fills.shape[1]) < data.held_weeks[products, None]
    shortfall = np.maximum(0, data.buffer[products] - closing)
    resizing = data.resize_cost[products] * (fills != data.kept_jars[products])
    costs = (
        ((data.setup_cost[products] + resizing) * (fills > 0)).sum(axis=1)
        + data.holding_cost[products] * closing.sum(axis=1)
        + data.buffer_cost[products] * shortfall.sum(axis=1)
        + (data.stockout_cost[products] * lost).sum(axis=1)
        + data.early_cost[products]
    )
    return costs, later(lost, fills.shape[1] - data.held_weeks[products])
