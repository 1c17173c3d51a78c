from datetime import timedelta

import numpy as np
import pytest

from models.demand.features import Pattern
from tests.models.demand.sales import MONDAY, history, noisy, normal, studied


def coming(sales, weeks=13, **more):
    return studied(history(sales, **more), weeks).own.coming


def error(forecast, truth):
    return np.abs(forecast - truth).sum() / truth.sum()


@pytest.mark.parametrize("weeks", [1, 5, 52, 53, 130])
def test_even_sales_go_on(weeks):
    assert coming([[40] * weeks, [7] * weeks]) == pytest.approx(np.outer([40, 7], np.ones(13)))


def test_growth_goes_on():
    truth = np.outer([1, 2, 5], 50 + np.arange(112.0))

    forecast = coming(noisy(truth, 0.03)[:, :104], 8)

    # The mean of the last quarter would be 7% too low.
    assert forecast.mean(axis=1) == pytest.approx(truth[:, 104:].mean(axis=1), rel=0.03)


def test_a_peak_that_all_share_reaches_a_product_too_new_to_have_had_it():
    truth = np.full((40, 117), 100.0)
    truth[:, 6::52] *= 2
    sales = noisy(truth)[:, :104]
    sales[0, :80] = 0

    new = coming(sales)[0]

    assert new[6] == pytest.approx(200, rel=0.15)
    assert np.delete(new, 6) == pytest.approx(100, rel=0.15)


def test_each_product_has_its_own_season():
    turns = np.arange(156 + 26) / 52 + np.linspace(0, 1, 30, endpoint=False)[:, None]
    truth = 100 + 50 * np.sin(2 * np.pi * turns)

    forecast = coming(noisy(truth)[:, :156], 26)

    # The mean of all weeks is 32% off, and the last week 50%.
    assert error(forecast, truth[:, 156:]) < 0.12


def test_the_start_of_the_month_sells_more():
    is_early = np.array([(MONDAY + timedelta(weeks=week)).day <= 7 for week in range(53)])
    truth = np.outer(np.ones(20), 100 + 30 * is_early)

    forecast = coming(noisy(truth)[:, :40]).mean(axis=0)

    assert forecast[is_early[40:]].min() > forecast[~is_early[40:]].mean() + 12


def test_an_empty_shelf_is_not_a_week_without_demand():
    sales, in_stock = np.full(60, 50), np.ones(60, dtype=bool)
    sales[-6:], in_stock[-6:] = [20, 0, 0, 0, 0, 0], False

    assert coming(sales, in_stock=in_stock) == pytest.approx(50)


def test_a_run_without_sales_is_taken_for_an_empty_shelf_once_sales_are_back():
    assert coming([50] * 40 + [0] * 8 + [50] * 2, 3) == pytest.approx(50, rel=0.15)


def test_the_weeks_before_a_launch_do_not_count():
    assert coming([[30] * 60, [0] * 56 + [80] * 4])[1] == pytest.approx(80)


@pytest.mark.parametrize("every", [2, 4, 8])
def test_a_product_that_sells_now_and_then_is_forecast_at_its_mean(every):
    lumpy = (np.arange(1, 105) % every == 0) * 10.0 * every
    made = studied(history([lumpy, *normal([10] * 5)]), 13).own

    assert made.patterns[0, -1] == Pattern.INTERMITTENT
    assert made.coming[0].mean() == pytest.approx(10, rel=0.35)


def test_a_discontinued_product_fades_to_nothing():
    sales = normal([10] * 6)
    sales[0, -12:], sales[1, -26:], sales[2] = 0, 0, 0

    fading, gone, never_sold, *selling = coming(sales)

    assert fading.max() < 5
    assert not gone.any()
    assert not never_sold.any()
    assert np.array(selling) == pytest.approx(100, rel=0.15)


def test_a_product_that_is_out_of_season_comes_back():
    truth = np.array([[100] * 156, ([0] * 6 + [60] * 14 + [0] * 32) * 3])

    forecast = coming(truth[:, :104], 30)[1]

    assert forecast[7:19] == pytest.approx(60, rel=0.15)
    assert not forecast[:5].any()
    assert not forecast[21:].any()
