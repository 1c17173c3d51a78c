from dataclasses import replace

import numpy as np
import pytest

from models.core import Budget
from models.core.demand import scale_demand
from models.demand.foreknowledge import Foreknowledge
from models.methods import Methods
from models.what_if.hindcasts import hindcast, with_buffers
from models.what_if.replanning import Policy, first_weeks, replan_weekly
from tests.models.demand.sales import history, learn, normal, problem

WEEK, NOTHING = 40, Foreknowledge()


@pytest.mark.parametrize("rule", ["learnt", "textbook", "buffer_weeks"])
@pytest.mark.parametrize("forecasts", [None, 100])
def test_a_week_is_planned_without_its_own_sales_or_any_later_news(rule, forecasts):
    planned, known = problem(5, setup_cost=0), history(normal([30] * 5, 50), forecasts=forecasts)
    other = replace(known, sales=known.sales.copy(), forecasts=known.forecasts.copy())
    other.sales[:, WEEK:] *= 3
    other.forecasts[:, WEEK + 1 :] *= 3
    later = replace(planned, products=tuple(replace(p, forecast=(7,)) for p in planned.products))

    def products(planned, known, week):
        forecast, _, errors = hindcast(planned, known, week, NOTHING)
        return with_buffers(first_weeks(planned, 12, forecast), errors, rule, None).products

    assert products(planned, known, WEEK) == products(later, other, WEEK)
    assert products(planned, known, WEEK + 1) != products(later, other, WEEK + 1)


def test_each_week_learns_the_buffers_that_a_run_would_with_its_stock_and_frozen_fills():
    # The first product has stock for months, so the others can meet the level with less.
    known = history(normal([40] * 5, 50))
    outlook = problem(5, weeks=13, setup_cost=0, opening_stock=[3000, 300, 300, 300, 300])
    planned = first_weeks(outlook, 12, outlook.demand)
    hindcasts = tuple(hindcast(planned, known, week, NOTHING) for week in (WEEK, WEEK + 1))
    policy = Policy(outlook, 12, Methods("woi"), hindcasts=hindcasts, buffer_rule="learnt")

    _, second = replan_weekly(
        policy, known.sales[:, WEEK : WEEK + 2].astype(int), Budget(threads=1)
    )

    def as_a_run(**changes):
        products = (
            replace(p, forecast=(), learnt_buffer=(), **changes) for p in second.problem.products
        )
        return learn(
            replace(second.problem, products=tuple(products)), known.before(WEEK + 1)
        ).problem

    assert second.problem.products == as_a_run().products
    assert second.problem.buffer.sum() < as_a_run(opening_stock=0).buffer.sum()


def test_our_own_forecast_stands_in_where_none_was_given():
    known = history(np.full((2, 50), 60), forecasts=[[100], [np.nan]])

    assert hindcast(problem(2), known, WEEK, NOTHING).forecast[:, :12].tolist() == [
        [100] * 12,
        [60] * 12,
    ]


def test_a_learnt_buffer_follows_the_demand_of_a_scenario():
    base = learn(problem(2, setup_cost=0), history(normal([30, 30]), forecasts=100)).problem

    varied = scale_demand(base, [0], slice(4, None), 2)

    assert base.buffer.all()
    assert (varied.buffer / base.buffer).tolist() == [[1] * 4 + [2] * 8, [1] * 12]
