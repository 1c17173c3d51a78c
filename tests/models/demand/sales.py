"""Histories and problems to learn from."""

from datetime import date

import numpy as np

from models.core import Problem, Product, Site
from models.demand import learning
from models.demand.foreknowledge import Foreknowledge
from models.demand.history import History
from models.demand.study import study_sales

MONDAY = date(2023, 1, 2)


def history(sales, in_stock=None, forecasts=None, ahead=3):
    """`forecasts` is what was forecast for each week, by product, whenever that was."""
    sales = np.atleast_2d(np.array(sales, dtype=float))
    made = np.full((*sales.shape, ahead), np.nan)
    if forecasts is not None:
        weekly = np.broadcast_to(forecasts, sales.shape)
        weeks = np.arange(sales.shape[1])[:, None] + np.arange(ahead)
        made[:] = weekly[:, weeks.clip(max=sales.shape[1] - 1)]
    is_stocked = np.ones(sales.shape, dtype=bool) if in_stock is None else np.atleast_2d(in_stock)
    return History(MONDAY, sales, is_stocked, made)


def normal(spreads, weeks=104, mean=100, seed=0):
    """A row of sales for each standard deviation."""
    noise = np.random.default_rng(seed).normal(size=(len(spreads), weeks))
    return (mean + np.array(spreads)[:, None] * noise).round().clip(0)


def noisy(expected, spread=0.1):
    return (expected * np.random.default_rng(1).normal(1, spread, expected.shape)).round()


def grocer(weeks, spread=0.08):
    """Twelve products that sell from 20 to 220 jars a week. The last sells 110."""
    return noisy(np.outer([*range(20, 240, 20), 110], np.ones(weeks)), spread)


def studied(history, weeks=30, **known):
    return study_sales(history, Foreknowledge(**known), 3, weeks)


def problem(count, forecast=(100,) * 30, weeks=12, frozen_weeks=2, **terms):
    """A term that is a list has a value for each product."""
    terms |= {"forecast": forecast}
    products = tuple(
        Product(f"P{at:03}", **{k: v[at] if isinstance(v, list) else v for k, v in terms.items()})
        for at in range(count)
    )
    return Problem(products, (Site("one", (1e6,) * weeks),), weeks, frozen_weeks)


def learn(problem, history, service_level=None, **known):
    forecasted = learning.add_forecast(problem, history, Foreknowledge(**known))
    return learning.learn_buffers(forecasted, service_level)
