"""The forecast and the buffers that a past week would have had, from the history before it."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from models.core import Ints, Problem, Product
from models.core.demand import in_whole_jars
from models.core.expiry import NO_DATE, Batch
from models.core.kits import taken_by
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


def in_full_swing(problem: Problem, seed: int) -> tuple[Product, ...]:
    """Each product with its buffer, a random share of its economic lot, and the lots on their way.

    Those are the ones that are needed before a new fill can be released, by customers or by kits.
    """
    share, lots = np.random.default_rng(seed).random(len(problem.products)), economic_lots(problem)
    is_used = problem.demand.any(axis=1) | (problem.levels > 0)
    stock = problem.buffer[:, 0] + (is_used * share * lots[:, 0]).round().astype(np.int64)
    lot, released = np.ceil(lots[:, :1]).astype(np.int64), np.zeros_like(problem.demand)
    for _ in range(problem.levels.max() + 1):
        used = problem.demand + taken_by(problem.parts, problem.at_release(released))
        lacking = (problem.buffer + used.cumsum(axis=1) - stock[:, None]).clip(0)
        released = lot * np.diff(-(-np.maximum.accumulate(lacking, axis=1) // lot), prepend=0)
    products = []
    for product, jars, weekly in zip(problem.products, stock.tolist(), released, strict=True):
        coming = weekly[: product.release_weeks].tolist()
        batches = tuple(Batch(NO_DATE, n, week) for week, n in enumerate(coming) if n and week)
        products.append(replace(product, opening_stock=jars + sum(coming), batches=batches))
    return tuple(products)
