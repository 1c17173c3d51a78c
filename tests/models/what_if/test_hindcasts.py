from dataclasses import replace

import numpy as np
import pytest

from models.what_if.hindcasts import foresee_then, with_buffers
from models.what_if.variations import scale_demand
from tests.models.demand.sales import history, learn, normal, problem

WEEK = 40


@pytest.mark.parametrize("rule", ["learnt", "textbook", "buffer_weeks"])
@pytest.mark.parametrize("forecasts", [None, 100])
def test_a_week_is_planned_without_its_own_sales_or_any_later_news(rule, forecasts):
    planned, known = problem(5, setup_cost=0), history(normal([30] * 5, 50), forecasts=forecasts)
    other = replace(known, sales=known.sales.copy(), forecasts=known.forecasts.copy())
    other.sales[:, WEEK:] *= 3
    other.forecasts[:, WEEK + 1 :] *= 3
    later = replace(planned, products=tuple(replace(p, forecast=(7,)) for p in planned.products))

    def products(planned, known, week):
        return with_buffers(foresee_then(planned, known, week), rule, None)

    assert products(planned, known, WEEK) == products(later, other, WEEK)
    assert products(planned, known, WEEK + 1) != products(later, other, WEEK + 1)


def test_our_own_forecast_stands_in_where_none_was_given():
    known = history(np.full((2, 50), 60), forecasts=[[100], [np.nan]])

    assert foresee_then(problem(2), known, WEEK).problem.demand.tolist() == [[100] * 12, [60] * 12]


def test_a_learnt_buffer_follows_the_demand_of_a_scenario():
    base = learn(problem(2, setup_cost=0), history(normal([30, 30]), forecasts=100)).problem

    varied = scale_demand(base, [0], slice(4, None), 2)

    assert base.buffer.all()
    assert (varied.buffer / base.buffer).tolist() == [[1] * 4 + [2] * 8, [1] * 12]
