"""Other demand for the same problem."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from models.core.arrays import Floats, Ints
from models.core.problem import Problem, Product


def whole_forecast(problem: Problem) -> Ints:
    """Demand by product, for every week that a buffer or a cover limit looks ahead to."""
    ahead = max(max(p.buffer_weeks, p.max_cover_weeks or 0) for p in problem.products)
    return np.array([product.demand(problem.weeks + ahead) for product in problem.products])


def in_whole_jars(demand: Floats) -> Ints:
    """Rounded half up on each product's running total, as a forecast is."""
    so_far = np.floor(np.cumsum(demand, axis=1).round(6) + 0.5).astype(np.int64)
    return np.diff(so_far, axis=1, prepend=0)


def with_forecast(products: tuple[Product, ...], forecast: Ints) -> tuple[Product, ...]:
    rows = forecast.tolist()
    return tuple(replace(p, forecast=tuple(row)) for p, row in zip(products, rows, strict=True))


def scale_demand(problem: Problem, products: Sequence[int], weeks: slice, factor: float) -> Problem:
    demand = whole_forecast(problem).astype(float)
    demand[list(products), weeks] *= factor
    changed = list(with_forecast(problem.products, in_whole_jars(demand)))
    for at in products:  # a learnt buffer follows its demand, as buffer_weeks does
        buffer = np.array(changed[at].learnt_buffer, dtype=float)
        buffer[weeks] *= factor
        changed[at] = replace(changed[at], learnt_buffer=tuple(map(round, buffer.tolist())))
    return replace(problem, products=tuple(changed))
