"""The one path from a history to a problem with a forecast and learnt buffers."""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Ints, Problem
from models.core.demand import in_whole_jars, with_forecast
from models.demand.buffers import MOST_WEEKS, Buffers, size_buffers
from models.demand.errors import Errors, learn_errors
from models.demand.features import Pattern
from models.demand.forecast import OwnForecasts, own_forecasts
from models.demand.history import History
from models.demand.season import YEAR
from models.demand.track_record import track_record


@dataclass(frozen=True, eq=False)
class Learnt:
    """Without `errors` and `buffers`, these are not learnt yet, or the history is too short."""

    problem: Problem  # with the given forecast, or else our own
    is_given: bool
    history: History
    own: OwnForecasts
    errors: Errors | None = None
    buffers: Buffers | None = None

    @property
    def paused_with_forecast(self) -> list[str]:
        pairs = zip(self.problem.products, self.own.patterns[:, -1], strict=True)
        return [p.sku for p, pattern in pairs if pattern == Pattern.PAUSED and any(p.forecast)]

    def forecast_errors(self) -> Errors | None:
        """Of the problem's forecast. None if the history is too short."""
        record, weeks = track_record(self.history, self.own), self.own.coming.shape[1]
        forecast = np.array([p.demand(weeks) for p in self.problem.products], dtype=float)
        return learn_errors(record, self.own, forecast, self.problem.weeks) if record else None


def add_forecast(problem: Problem, history: History) -> Learnt:
    span = min(problem.frozen_weeks + 1, YEAR)  # errors are measured within one year
    own = own_forecasts(history, span, problem.weeks + MOST_WEEKS)
    is_given = any(product.forecast for product in problem.products)
    if not is_given:
        products = with_forecast(problem.products, in_whole_jars(own.coming))
        problem = replace(problem, products=products)
    return Learnt(problem, is_given, history, own)


def learn_buffers(forecasted: Learnt, service_level: float | None) -> Learnt:
    learnt = replace(forecasted, errors=forecasted.forecast_errors())
    if learnt.errors is None:
        return learnt
    buffers = size_buffers(learnt.problem, learnt.errors, service_level)
    return replace(learnt, problem=with_buffers(learnt.problem, buffers.jars), buffers=buffers)


def with_buffers(problem: Problem, jars: Ints) -> Problem:
    pairs = zip(problem.products, jars.tolist(), strict=True)
    return replace(problem, products=tuple(replace(p, learnt_buffer=tuple(b)) for p, b in pairs))
