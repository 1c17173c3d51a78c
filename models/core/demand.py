"""Other demand for the same problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import Problem
from models.core.product import Product


def weeks_of_demand(problem: Problem) -> int:
    """All that are forecast, or that a buffer or a cover limit looks ahead to."""
    ahead = max(max(p.buffer_weeks, p.cover_weeks or 0) for p in problem.products)
    return max(problem.weeks + ahead, *(len(p.forecast) for p in problem.products))


def whole_forecast(problem: Problem) -> Ints:
    """Demand by product, for the `weeks_of_demand`."""
    weeks = weeks_of_demand(problem)
    return np.array([product.demand(weeks) for product in problem.products])


def whole_ordered(problem: Problem) -> Ints:
    """The part of `whole_forecast` that customers have ordered."""
    demand = whole_forecast(problem)
    return demand - np.array([product.unordered(demand.shape[1]) for product in problem.products])


def in_whole_jars(demand: Floats) -> Ints:
    """Rounded half up on each product's running total, as a forecast is."""
    so_far = np.floor(np.cumsum(demand, axis=1).round(6) + 0.5).astype(np.int64)
    return np.diff(so_far, axis=1, prepend=0)


def with_forecast(
    products: tuple[Product, ...], forecast: Ints, ordered: Ints | None = None
) -> tuple[Product, ...]:
    """Without `ordered`, the products keep the orders that they have."""
    orders = [p.ordered for p in products] if ordered is None else ordered.tolist()
    return tuple(
        replace(product, forecast=tuple(jars), ordered=tuple(certain) if any(certain) else ())
        for product, jars, certain in zip(products, forecast.tolist(), orders, strict=True)
    )


def scale_demand(problem: Problem, products: Sequence[int], weeks: slice, factor: float) -> Problem:
    """What customers have ordered stays as it is."""
    ordered = whole_ordered(problem)
    unordered = (whole_forecast(problem) - ordered).astype(float)
    unordered[list(products), weeks] *= factor
    changed = list(with_forecast(problem.products, ordered + in_whole_jars(unordered)))
    for at in products:  # a learnt buffer follows its demand, as buffer_weeks does
        buffer = np.array(changed[at].learnt_buffer, dtype=float)
        buffer[weeks] *= factor
        changed[at] = replace(changed[at], learnt_buffer=tuple(map(round, buffer.tolist())))
    return replace(problem, products=tuple(changed))
