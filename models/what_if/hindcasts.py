"""The forecast and the buffers that a past week would have had, from the history before it."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from models.core import Ints, Problem, Product
from models.core.demand import in_whole_jars
from models.demand import learning, textbook
from models.demand.buffers import size_buffers
from models.demand.cycles import economic_lots
from models.demand.errors import Errors
from models.demand.foreknowledge import Foreknowledge
from models.demand.history import History

BufferRule = Literal["learnt", "textbook", "buffer_weeks"]


class Hindcast(NamedTuple):
    forecast: Ints  # by product, from that week on
    ordered: Ints  # the part of it that customers had ordered
    errors: Errors | None  # if the history was long enough

    @classmethod
    def of(cls, learnt: learning.Learnt) -> "Hindcast":
        return cls(learnt.demand.total, learnt.demand.ordered, learnt.forecast_errors())


def hindcast(problem: Problem, history: History, week: int, known: Foreknowledge) -> Hindcast:
    """A product has the forecast that it was given for the plan from `week`, or else our own.

    The weeks of `problem` count from the end of the history, and those of `known` from `week`.
    """
    given = history.forecasts[:, week]
    rows = zip(problem.products, in_whole_jars(np.nan_to_num(given)).tolist(), strict=True)
    products = tuple(
        replace(weeks_earlier(product, history.weeks - week), forecast=tuple(jars) * bool(has))
        for (product, jars), has in zip(rows, ~np.isnan(given[:, 0]), strict=True)
    )
    problem = replace(problem, products=products)
    return Hindcast.of(learning.add_forecast(problem, history.before(week), known))


def weeks_earlier(product: Product, weeks: int) -> Product:
    """With its life counted from an earlier week. A launch that has passed shows in its sales."""
    first, last = product.first_sale_week, product.last_sale_week
    last = None if last is None else last + weeks
    return replace(product, first_sale_week=first and first + weeks, last_sale_week=last)


def with_buffers(
    problem: Problem, errors: Errors | None, rule: BufferRule, service_level: float | None
) -> Problem:
    if rule == "buffer_weeks" or errors is None:
        return problem
    if rule == "learnt":
        return learning.with_buffers(problem, size_buffers(problem, errors, service_level).jars)
    lots = economic_lots(problem)[:, problem.first_free_week]
    return learning.with_buffers(
        problem, textbook.safety_stock(problem, errors.rmse, lots)[:, None]
    )


def cycle_stock(problem: Problem, seed: int) -> Ints:
    """By product: a random share of its economic lot, as a plant in full swing would have."""
    share = np.random.default_rng(seed).random(len(problem.products))
    is_selling = problem.demand.any(axis=1)
    return (is_selling * share * economic_lots(problem)[:, 0]).round().astype(np.int64)
