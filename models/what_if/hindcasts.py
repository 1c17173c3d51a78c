"""The forecast and the buffers that a past week would have had, from the history before it."""

from dataclasses import replace
from typing import Literal

import numpy as np

from models.core import Ints, Problem, Product
from models.core.demand import in_whole_jars, with_forecast
from models.demand import learning, textbook
from models.demand.cycles import economic_lots
from models.demand.history import History
from models.demand.learning import Foreseen

BufferRule = Literal["learnt", "textbook", "buffer_weeks"]


def foresee_then(problem: Problem, history: History, week: int) -> Foreseen:
    """A product has the forecast that it was given for the plan from `week`, or else our own."""
    foreseen = learning.foresee(problem, history.before(week))
    own, given = foreseen.own.coming, history.forecasts[:, week]
    given = given[:, np.minimum(np.arange(own.shape[1]), given.shape[1] - 1)]
    forecast = in_whole_jars(np.where(np.isnan(given), own, given))
    products = with_forecast(problem.products, forecast)
    return replace(foreseen, problem=replace(problem, products=products))


def with_buffers(
    foreseen: Foreseen, rule: BufferRule, service_level: float | None
) -> tuple[Product, ...]:
    if rule == "buffer_weeks":
        return foreseen.problem.products
    learnt = learning.learn(foreseen, service_level)
    problem = learnt.problem
    if rule == "learnt" or learnt.errors is None:
        return problem.products
    lots = economic_lots(problem)[:, problem.first_free_week]
    jars = textbook.safety_stock(problem, learnt.errors.record.root_mean_square, lots).tolist()
    return tuple(
        replace(product, learnt_buffer=(own,))
        for product, own in zip(problem.products, jars, strict=True)
    )


def cycle_stock(problem: Problem, seed: int) -> Ints:
    """By product: a random share of its economic lot, as a plant in full swing would have."""
    share = np.random.default_rng(seed).random(len(problem.products))
    is_selling = problem.demand.any(axis=1)
    return (is_selling * share * economic_lots(problem)[:, 0]).round().astype(np.int64)
