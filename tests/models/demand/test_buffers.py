import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.core.stock import replay
from models.demand.features import Pattern
from models.demand.risk import assess
from models.demand.textbook import safety_stock
from tests.models.demand.sales import history, learn, normal, problem

WEEKLY = {"setup_cost": 0}  # so that a product is filled every week
AT_LEAST_COST = {"buffer_aim": "least_cost", "stockout_cost": 5}


def buffers(sales, week=2, **terms):
    """Against a forecast that was, and is, 100 jars a week."""
    learnt = learn(problem(len(sales), **terms), history(sales, forecasts=100))
    return learnt.problem.buffer[:, week]


def play(learnt, demand):
    """Fill a lot two weeks ahead whenever stock would fall below the buffer. Jars by week."""
    buffer, lot = learnt.problem.buffer[:, -1], learnt.buffers.cycles.lot[:, -1]
    stock = buffer + lot * np.random.default_rng(0).random(len(lot))
    due, weeks = [np.full(len(lot), 100.0)] * 2, []
    for sold in demand.T:
        need = buffer + 100 - np.maximum(np.maximum(stock + due[0] - 100, 0) + due[1] - 100, 0)
        due.append(np.where(need > 0, np.maximum(need, lot * (lot > 100)), 0))
        stock = stock + due.pop(0) - sold
        weeks.append([np.maximum(-stock, 0).sum(), np.maximum(stock, 0).sum()])
        stock = np.maximum(stock, 0)
    return np.array(weeks).T


@pytest.mark.parametrize("level", [0.97, 0.99, 0.998])
@pytest.mark.parametrize("setup_cost", [10, 200])
def test_the_service_level_is_met_on_sales_that_it_has_not_seen(level, setup_cost):
    noise = np.random.default_rng(0).gamma(1.5, 100 / 1.5, (150, 104 + 300)).round()
    aimed = problem(150, buffer_aim="service_level", service_level=level, setup_cost=setup_cost)

    learnt = learn(aimed, history(noise[:, :104], forecasts=100), level)

    lost, _ = play(learnt, noise[:, 104:])
    assert lost.sum() / noise[:, 104:].sum() == pytest.approx(1 - level, rel=0.2, abs=0.001)


def test_no_other_multiple_of_the_cheapest_buffers_costs_much_less():
    sales = normal(np.linspace(10, 45, 100), 104 + 300)
    learnt = learn(problem(100, **AT_LEAST_COST), history(sales[:, :104], forecasts=100))
    cheapest, costs = learnt.problem.buffer.copy(), {}

    for multiple in (0, 0.5, 0.75, 1, 1.5, 2, 3):
        learnt.problem.buffer[:] = (multiple * cheapest).round()
        lost, stock = play(learnt, sales[:, 104:])
        costs[multiple] = 5 * lost.sum() + 0.04 * stock.sum()

    assert costs[1] < 1.01 * min(costs.values())
    assert costs[1] < 0.98 * min(costs[0], costs[3])


def test_a_buffer_follows_the_errors_of_its_product():
    steady, middling, erratic = buffers(normal([3, 15, 45]), **WEEKLY, **AT_LEAST_COST)

    # Three weeks stray by 5, 26 and 78 jars, and at 5 against 0.04 about 2.4 times that pays.
    assert steady < 30
    assert middling == pytest.approx(62, rel=0.35)
    assert erratic == pytest.approx(187, rel=0.35)


def test_a_larger_lot_a_cheaper_loss_and_dearer_stock_each_need_less():
    sales = np.repeat(normal([30]), 4, axis=0)
    terms = {
        "min_lot": [300, 1500, 300, 300],
        "stockout_cost": [20, 20, 5, 20],
        "holding_cost": [0.04, 0.04, 0.04, 0.2],
    }

    first, *others = buffers(sales, **WEEKLY, buffer_aim="least_cost", **terms)

    assert 0 < min(others) <= max(others) < first


def test_the_default_aim_is_99_percent_whatever_the_rank_of_a_lost_sale():
    sales = normal([40] * 20)

    aimed = buffers(sales, **WEEKLY, buffer_aim="service_level", service_level=0.99)

    assert buffers(sales, **WEEKLY).mean() == pytest.approx(aimed.mean(), rel=0.05)
    assert buffers(sales, **WEEKLY, buffer_aim="least_cost").mean() > 1.5 * aimed.mean()


def test_a_product_with_its_own_level_meets_it_by_itself():
    levels = [0.999, *[0.95] * 9]
    aimed = problem(10, **WEEKLY, buffer_aim="service_level", service_level=levels)

    met = learn(aimed, history(normal([40] * 10), forecasts=100), 0.95).buffers.fill_rate

    assert met[0] == pytest.approx(0.999, abs=0.0003)
    assert met[1:].mean() == pytest.approx(0.95, abs=0.003)


def test_the_error_counts_over_the_frozen_weeks_and_one():
    sales = normal([20] * 30)

    def scale(frozen_weeks):
        known = history(sales, forecasts=100, ahead=frozen_weeks + 1)
        return learn(problem(30, frozen_weeks=frozen_weeks), known).errors.scale.mean()

    # The mean error of a normal is 0.8 of its standard deviation, which grows with the root.
    assert [scale(0), scale(3), scale(8)] == pytest.approx([16, 32, 48], rel=0.1)


def test_a_forecast_that_was_always_right_needs_no_buffer_however_sales_swing():
    sales = normal([50] * 5)

    learnt = learn(problem(5, **WEEKLY), history(sales, forecasts=sales))

    assert not learnt.problem.buffer.any()


def test_a_forecast_that_is_always_low_is_made_up_for():
    # Three weeks of 130 against 100.
    assert buffers(normal([1] * 5, mean=130), **WEEKLY, **AT_LEAST_COST) == pytest.approx(90, abs=8)


def test_without_past_forecasts_the_errors_of_our_own_stand_in():
    learnt = learn(problem(20), history(normal([20] * 20)))

    assert not learnt.errors.is_of_given.any()
    assert learnt.errors.scale.mean() == pytest.approx(0.8 * 20 * np.sqrt(3), rel=0.2)
    assert (learnt.problem.demand == 100).all()


def test_past_forecasts_of_weeks_that_the_sales_do_not_reach_are_passed_over():
    known = history(normal([20] * 3), np.tile(np.arange(104) < 84, (3, 1)), forecasts=100)
    known.forecasts[:, :80] = np.nan

    assert not learn(problem(3), known).errors.is_of_given.any()


def test_empty_shelves_leave_the_errors_alone_but_a_sell_out_counts():
    sales, in_stock = normal([5] * 4), np.ones((4, 104), dtype=bool)
    plain = learn(problem(4), history(sales, forecasts=100)).errors.scale[0, 2]
    in_stock[0, 70::6] = False

    def scale(sold):
        sales[0, 70::6] = sold
        return learn(problem(4), history(sales, in_stock, 100)).errors.scale[0, 2]

    assert scale(0) == pytest.approx(plain, rel=0.25)
    assert scale(150) > 2 * plain


def test_a_new_product_borrows_from_those_that_sell_as_much():
    sales = normal([30] * 10)
    sales[0] = 0

    learnt = learn(problem(10, **WEEKLY), history(sales, forecasts=100))

    assert (learnt.errors.patterns[0], learnt.errors.own_share[0]) == (Pattern.NEW, 0)
    assert learnt.problem.buffer[0] == pytest.approx(learnt.problem.buffer[1:].mean(), rel=0.3)


def test_one_launch_does_not_swell_every_buffer():
    sales = normal([20] * 40)
    plain = buffers(sales, **AT_LEAST_COST, **WEEKLY)
    sales[0, 90:] = 100_000

    assert buffers(sales, **AT_LEAST_COST, **WEEKLY)[1:].mean() < 1.4 * plain[1:].mean()


def test_a_buffer_follows_the_forecast_from_launch_to_delisting():
    sales = normal([30] * 6)
    sales[0] = 0
    forecast = [(0,) * 6 + (100,) * 6 + (400,) * 6 + (0,) * 20, *[(100,) * 38] * 5]

    buffer = learn(problem(6, forecast, 24, **WEEKLY), history(sales, forecasts=100)).problem.buffer

    assert not buffer[0, :6].any()
    assert 0 < buffer[0, 10] < buffer[0, 15]
    assert not buffer[0, 17:].any()


def test_a_slow_mover_holds_a_quarter_of_a_year_at_most_and_a_cover_rule_less():
    sales = np.tile((np.arange(104) % 13 == 0) * 26, (2, 1))
    slow = problem(2, (2,) * 30, **WEEKLY, buffer_aim="least_cost", max_cover_weeks=[None, 4])

    learnt = learn(slow, history(sales, forecasts=2))

    assert learnt.problem.buffer[:, 2].tolist() == [26, 8]
    assert learnt.buffers.is_limited[:, 2].all()


def test_safety_stock_is_a_floor_and_buffer_weeks_only_a_fallback():
    terms = {"safety_stock": [0, 70], "buffer_weeks": 3}

    assert buffers(np.full((2, 11), 100), **terms).tolist() == [0, 70]
    assert buffers(np.full((2, 10), 100), **terms).tolist() == [300, 300]


def test_the_textbook_has_its_worked_examples():
    aims = {"buffer_aim": ["least_cost", "default"], "stockout_cost": 7.6}

    jars = safety_stock(problem(2, **aims), np.array([100, 120]), np.array([1000, 1000]))

    # 40 / (40 + 760) is 5%, or z = 1.645. 1% of 1000 is 0.0833 of 120: the loss at z = 1.
    assert jars.tolist() == [164, 120]


@settings(max_examples=25, deadline=None)
@given(
    seed=st.integers(0, 1000),
    past=st.integers(1, 70),
    weeks=st.integers(1, 12),
    frozen_weeks=st.integers(0, 4),
    is_given=st.booleans(),
    costs=st.sampled_from([{}, WEEKLY, {"holding_cost": 0}, AT_LEAST_COST | {"stockout_cost": 0}]),
)
def test_any_history_gives_sound_figures(seed, past, weeks, frozen_weeks, is_given, costs):
    rng = np.random.default_rng(seed)
    sales = rng.poisson(rng.choice([0, 0.05, 3, 1e6], (4, 1)), (4, past))
    sales *= np.arange(past) < rng.integers(0, 100, (4, 1))
    forecast = [tuple(rng.poisson(mean, 5).tolist()) * is_given for mean in (0, 0.3, 3, 1e6)]
    planned = problem(4, forecast, weeks, min(frozen_weeks, weeks), **costs)
    known = history(sales, rng.random(sales.shape) > rng.choice([0, 0.1, 1]), ahead=5)

    with np.errstate(all="raise", under="ignore"):
        learnt = learn(planned, known)
        fills = learnt.problem.demand
        if learnt.errors:
            stock = replay(learnt.problem, fills)
            risk = assess(learnt.problem, learnt.errors, learnt.buffers, fills, stock)
            assert ((risk.stockout_probability >= 0) & (risk.stockout_probability <= 1)).all()
            assert (risk.expected_lost_sales >= risk.stockout_probability).all()

    ahead = np.array([product.unordered_ahead(weeks, 13) for product in learnt.problem.products])
    assert ((learnt.problem.buffer >= 0) & (learnt.problem.buffer <= ahead)).all()
