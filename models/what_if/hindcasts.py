"""The forecast and the buffers that a past week would have had, from the history before it."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from models.core import Ints, Problem
from models.core.demand import in_whole_jars, with_forecast
from models.demand import learning, textbook
from models.demand.buffers import size_buffers
from models.demand.cycles import economic_lots
from models.demand.errors import Errors
from models.demand.history import History

BufferRule = Literal["learnt", "textbook", "buffer_weeks"]


class Hindcast(NamedTuple):
    forecast: Ints  # by product, from that week on
    errors: Errors | None  # if the history was long enough


def hindcast(problem: Problem, history: History, week: int) -> Hindcast:
    """A product has the forecast that it was given for the plan from `week`, or else our own."""
    forecasted = learning.add_forecast(problem, history.before(week))
    own, given = forecasted.own.coming, history.forecasts[:, week]
    given = given[:, np.minimum(np.arange(own.shape[1]), given.shape[1] - 1)]
    forecast = in_whole_jars(np.where(np.isnan(given), own, given))
    problem = replace(problem, products=with_forecast(problem.products, forecast))
    return Hindcast(forecast, replace(forecasted, problem=problem).forecast_errors())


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
