"""The one path from a history to a problem with a forecast and learnt buffers."""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Floats, Problem
from models.core.demand import in_whole_jars, with_forecast
from models.demand.buffers import MOST_WEEKS, Buffers, size_buffers
from models.demand.errors import Errors, learn_errors
from models.demand.forecast import OwnForecasts, own_forecasts
from models.demand.history import History


@dataclass(frozen=True, eq=False)
class Learnt:
    """Without `errors` and `buffers`, the history was too short and `buffer_weeks` stands."""

    problem: Problem
    own: OwnForecasts
    errors: Errors | None = None
    buffers: Buffers | None = None


def forecast_for(problem: Problem, history: History) -> OwnForecasts:
    return own_forecasts(history, problem.frozen_weeks + 1, problem.weeks + MOST_WEEKS)


def with_own_forecast(problem: Problem, own: OwnForecasts) -> Problem:
    return replace(problem, products=with_forecast(problem.products, in_whole_jars(own.coming)))


def learn(
    problem: Problem, history: History, own: OwnForecasts, service_level: float | None
) -> Learnt:
    """`problem` has its forecast, given or our own."""
    weeks = own.coming.shape[1]
    forecast: Floats = np.array([p.demand(weeks) for p in problem.products], dtype=float)
    errors = learn_errors(history, own, forecast, max(problem.weeks, problem.frozen_weeks + 1))
    if errors is None:
        return Learnt(problem, own)
    buffers = size_buffers(problem, errors, service_level)
    products = tuple(
        replace(product, learnt_buffer=tuple(jars))
        for product, jars in zip(problem.products, buffers.jars.tolist(), strict=True)
    )
    return Learnt(replace(problem, products=products), own, errors, buffers)
