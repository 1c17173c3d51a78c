"""The one path from a history to a problem with a forecast and learnt buffers."""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Problem
from models.core.demand import in_whole_jars, with_forecast
from models.demand.buffers import MOST_WEEKS, Buffers, size_buffers
from models.demand.errors import Errors, learn_errors
from models.demand.forecast import OwnForecasts, own_forecasts
from models.demand.history import History
from models.demand.season import YEAR
from models.demand.signals import Pattern
from models.demand.track_record import track_record


@dataclass(frozen=True, eq=False)
class Foreseen:
    problem: Problem  # with the given forecast, or else our own
    is_given: bool
    history: History
    own: OwnForecasts

    @property
    def expected_back(self) -> list[str]:
        """The products that are in a pause, and have a forecast all the same."""
        pairs = zip(self.problem.products, self.own.patterns[:, -1], strict=True)
        return [p.sku for p, pattern in pairs if pattern == Pattern.PAUSED and any(p.forecast)]


@dataclass(frozen=True, eq=False)
class Learnt(Foreseen):
    """Without `errors` and `buffers`, the history was too short and `buffer_weeks` stands."""

    errors: Errors | None = None
    buffers: Buffers | None = None


def foresee(problem: Problem, history: History) -> Foreseen:
    span = min(problem.frozen_weeks + 1, YEAR)  # no year of errors fits beside a longer one
    own = own_forecasts(history, span, problem.weeks + MOST_WEEKS)
    is_given = any(product.forecast for product in problem.products)
    if not is_given:
        products = with_forecast(problem.products, in_whole_jars(own.coming))
        problem = replace(problem, products=products)
    return Foreseen(problem, is_given, history, own)


def learn(foreseen: Foreseen, service_level: float | None) -> Learnt:
    problem, own = foreseen.problem, foreseen.own
    record = track_record(foreseen.history, own)
    if record is None:
        return Learnt(**vars(foreseen))
    forecast = np.array([p.demand(own.coming.shape[1]) for p in problem.products], dtype=float)
    errors = learn_errors(record, own, forecast, problem.weeks)
    buffers = size_buffers(problem, errors, service_level)
    products = tuple(
        replace(product, learnt_buffer=tuple(jars))
        for product, jars in zip(problem.products, buffers.jars.tolist(), strict=True)
    )
    problem = replace(problem, products=products)
    return Learnt(problem, foreseen.is_given, foreseen.history, own, errors, buffers)
