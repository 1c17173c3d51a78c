from dataclasses import replace

import numpy as np
import pytest

from models.core.stock import replay
from models.demand.risk import assess, prediction_interval
from tests.models.demand.sales import history, learn, normal, problem

COUNT = 200


@pytest.fixture(scope="module")
def learnt():
    """Demand is normal, with a mean of 100 and a standard deviation of 30."""
    planned = problem(COUNT, weeks=20, setup_cost=50, buffer_aim="least_cost", stockout_cost=1)
    return learn(planned, history(normal([30] * COUNT), forecasts=100))


def risk_of(learnt, fills, opening_stock, **terms):
    stocks = np.broadcast_to(opening_stock, COUNT).tolist()
    pairs = zip(learnt.problem.products, stocks, strict=True)
    products = tuple(replace(product, opening_stock=jars, **terms) for product, jars in pairs)
    planned = replace(learnt.problem, products=products)
    fills = np.broadcast_to(fills, planned.demand.shape)
    return assess(planned, learnt.errors, learnt.buffers, fills, replay(planned, fills))


def test_the_frozen_weeks_follow_the_normal_curve(learnt):
    even, one_sigma, after_two = (risk_of(learnt, 0, jars) for jars in (100, 130, 242))

    assert even.stockout_probability[:, 0].mean() == pytest.approx(0.5, abs=0.03)
    assert even.expected_lost_sales[:, 0].mean() == pytest.approx(0.399 * 30, rel=0.08)
    assert one_sigma.stockout_probability[:, 0].mean() == pytest.approx(0.159, abs=0.03)
    # Two weeks have a standard deviation of 42, and 5% lie beyond 1.645 of those.
    assert after_two.stockout_probability[:, 1].mean() == pytest.approx(0.159, abs=0.03)
    assert after_two.jars_short[:, 1].mean() == pytest.approx(0.645 * 42, rel=0.2)
    assert even.stockout_probability[:, 2].min() > 0.97


def test_what_the_plan_itself_loses_is_expected_too(learnt):
    no_hours, no_bulk = risk_of(learnt, 0, 0), risk_of(learnt, 0, 0, available_from=20)

    assert no_hours.expected_lost_sales.mean(axis=0) == pytest.approx(100, rel=0.05)
    assert no_bulk.expected_lost_sales[:, :3].mean() == pytest.approx(100, rel=0.05)
    assert no_bulk.expected_lost_sales.mean(axis=0) == pytest.approx(100, rel=0.05)


def test_later_weeks_lose_what_replanning_every_week_would(learnt):
    buffer, lot = learnt.problem.buffer[:, -1], 500
    opening = buffer + 200 + np.arange(COUNT) * lot // COUNT

    def replanned(demand):
        stock, fills, lost = opening, np.zeros((COUNT, 22), dtype=int), []
        for week, sold in enumerate(demand.T):
            projected = stock + fills[:, week : week + 2].sum(axis=1) - 300
            fills[:, week + 2] = lot * (projected < buffer)
            lost.append(np.maximum(sold - stock - fills[:, week], 0))
            stock = stock + fills[:, week] - sold + lost[-1]
        return fills[:, :20], np.array(lost).T

    plan, _ = replanned(np.full((COUNT, 20), 100))
    lost = np.array([replanned(normal([30] * COUNT, 20, seed=s))[1] for s in range(1, 30)])

    risk = risk_of(learnt, plan, opening)

    # A plan that was never made again would lose four times as much by then.
    assert risk.expected_lost_sales[:, 8:].mean() == pytest.approx(lost[..., 8:].mean(), rel=0.2)
    assert risk.stockout_probability[:, 8:].mean() == pytest.approx(
        (lost[..., 8:] > 0).mean(), rel=0.2
    )


def test_four_weeks_in_five_fall_within_the_band(learnt):
    low, high = prediction_interval(learnt.errors, learnt.problem)

    demand = normal([30] * COUNT, 20, seed=1)
    assert (demand < low).mean() == pytest.approx(0.1, abs=0.02)
    assert (demand > high).mean() == pytest.approx(0.1, abs=0.02)
