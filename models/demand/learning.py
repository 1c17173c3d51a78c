"""The one path from a history and what the planner knows, to a problem with demand and buffers."""

from dataclasses import dataclass, replace

import numpy as np

from models.core import Ints, Problem
from models.core.demand import weeks_of_demand, with_forecast
from models.demand.buffers import MOST_WEEKS, Buffers, size_buffers
from models.demand.composing import Demand, compose
from models.demand.errors import Errors, learn_errors, weeks_to_measure
from models.demand.events import stated_lifts
from models.demand.foreknowledge import Foreknowledge
from models.demand.history import History
from models.demand.study import Study, study_sales
from models.demand.succession import with_events_handed_on


@dataclass(frozen=True, eq=False)
class Learnt:
    """Without `errors` and `buffers`, these are not learnt yet, or the history is too short."""

    problem: Problem  # with the whole of `demand`
    demand: Demand
    study: Study | None  # if there is a history
    errors: Errors | None = None
    buffers: Buffers | None = None

    def forecast_errors(self) -> Errors | None:
        """Of the problem's demand. None if the history is too short."""
        return learn_errors(self.problem, self.study, self.demand) if self.study else None


def add_forecast(
    problem: Problem, history: History | None, known: Foreknowledge | None = None
) -> Learnt:
    """A product that has no forecast gets ours."""
    products = problem.products
    known = with_events_handed_on(known or Foreknowledge(), products)
    weeks = max(problem.weeks + MOST_WEEKS, weeks_of_demand(problem))
    if history:
        span = min(weeks_to_measure(problem), history.forecasts.shape[2], weeks)
        study = study_sales(history, known, span, weeks)
        demand = compose(products, study.own.coming, study.lifts, known)
    else:
        study, shape = None, (len(products), weeks)
        demand = compose(products, np.zeros(shape), stated_lifts(known.events, shape), known)
    products = with_forecast(products, demand.total, demand.ordered)
    return Learnt(replace(problem, products=products), demand, study)


def learn_buffers(forecasted: Learnt, service_level: float | None) -> Learnt:
    learnt = replace(forecasted, errors=forecasted.forecast_errors())
    if learnt.errors is None:
        return learnt
    buffers = size_buffers(learnt.problem, learnt.errors, service_level)
    return replace(learnt, problem=with_buffers(learnt.problem, buffers.jars), buffers=buffers)


def with_buffers(problem: Problem, jars: Ints) -> Problem:
    pairs = zip(problem.products, jars.tolist(), strict=True)
    return replace(problem, products=tuple(replace(p, learnt_buffer=tuple(b)) for p, b in pairs))
