import numpy as np
import pytest

from models.what_if.sales import forecast_factors, invent_actuals


def test_invented_demand_has_the_mean_the_spread_and_the_persistence_asked_for():
    actuals = invent_actuals(np.full((4000, 10), 1000), error=0.3, persistence=0.6, seed=1)

    assert actuals.mean() == pytest.approx(1000, rel=0.01)
    assert actuals.std() == pytest.approx(300, rel=0.03)
    logs = np.log(actuals)
    correlation = np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1]
    assert correlation == pytest.approx(0.6, abs=0.02)


def test_slow_sellers_are_not_rounded_away():
    assert invent_actuals(np.ones((4000, 10), int), 0.3, 0, 1).mean() == pytest.approx(1, rel=0.02)


def test_no_error_gives_the_forecast():
    forecast = np.arange(60).reshape(6, 10)
    assert (invent_actuals(forecast, 0, 0.5, 1) == forecast).all()


def test_the_seed_decides_and_more_weeks_leave_the_earlier_ones_alone():
    forecast = np.full((5, 8), 100)
    actuals = invent_actuals(forecast, 0.25, 0.5, seed=1)

    assert (invent_actuals(forecast[:, :3], 0.25, 0.5, seed=1) == actuals[:, :3]).all()
    assert (invent_actuals(forecast, 0.25, 0.5, seed=2) != actuals).any()


def test_the_forecast_follows_past_demand_by_the_weight_given():
    forecast, past = np.array([[10, 10, 10], [0, 0, 0]]), np.array([[20, 20], [5, 5]])

    # 10, then 15, then 17.5. A product with no forecast has nothing to scale.
    assert forecast_factors(forecast, past, 0.5).tolist() == [1.75, 1]
    assert forecast_factors(forecast, past, 0).tolist() == [1, 1]
