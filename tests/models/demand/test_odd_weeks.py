"""No single week misleads the forecast, while a lasting shift and a true season get through."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from models.demand.corrections import Reason
from tests.models.demand.sales import grocer, history, learn, noisy, problem, studied

USUAL = np.array([*range(20, 240, 20), 110])


def weekly(sales, **known):
    return studied(history(sales), **known).own.coming.mean(axis=1)


def corrected(sales, **known):
    reasons = studied(history(sales), **known).corrections.reasons
    return {(at, week - sales.shape[1]): reasons[at, week] for at, week in np.argwhere(reasons)}


@pytest.mark.parametrize("spread", [0, 0.08, 0.3])
def test_usual_sales_are_left_alone(spread):
    # Normal noise now and then comes close to 0, which on a log scale is far out.
    assert len(corrected(grocer(110, spread).clip(0))) <= (0 if spread < 0.1 else 0.005 * 12 * 110)


@pytest.mark.parametrize("past", [20, 110])
@pytest.mark.parametrize("times", [0, 3, 55])
@pytest.mark.parametrize("weeks", [[-1], [-3], [-2, -1], [-4, -3, -2], [-9, -2]])
def test_a_one_off_is_set_aside(past, times, weeks):
    sales = grocer(past)
    sales[-1, weeks[-1:] if not times else weeks] *= times

    assert weekly(sales) == pytest.approx(USUAL, rel=0.1)
    assert set(corrected(sales).items()) == {
        ((11, week), Reason.ONE_OFF) for week in (weeks if times else weeks[-1:])
    }


def test_a_one_off_does_not_swell_the_buffer():
    plain, planned = grocer(110), problem(12, (), setup_cost=0)
    odd = plain.copy()
    odd[-1, -3] += 6050

    before, after = (learn(planned, history(one)).errors.scale[:, 2] for one in (plain, odd))

    assert after[:-1] == pytest.approx(before[:-1], rel=0.15)
    assert after[-1] < 2 * before[-1]


@pytest.mark.parametrize("past", [104, 105, 106])
@pytest.mark.parametrize("turns", [[0, 2], [0.3, 1.7], [0.3, 0.3, 1.7, 1.7]])
def test_a_product_that_sells_by_turns_has_no_one_offs(past, turns):
    sales = grocer(past)
    sales[-1] = (sales[-1] * np.resize(turns, past)).round()

    assert not corrected(sales)
    assert weekly(sales)[-1] == pytest.approx(110, rel=0.25)


def test_spikes_that_come_often_are_spread_out_and_get_a_buffer():
    early, late = grocer(104), grocer(104)
    early[-1, 1::8] += 800
    late[-1, 7::8] += 800  # so in the last week too
    planned = problem(12, (), buffer_aim="least_cost", stockout_cost=5)

    for sales in (early, late):
        learnt = learn(planned, history(sales))
        assert learnt.problem.demand[-1].mean() == pytest.approx(110 + 800 / 8, rel=0.15)
        assert learnt.problem.buffer[-1, 2] > 400 > learnt.problem.buffer[:-1].max()


@pytest.mark.parametrize(("jars", "later"), [(19_800, 1), (300, 5)])
def test_a_credit_takes_its_sale_with_it(jars, later):
    sales = grocer(110, spread=0.3)
    sales[-1, -7] += jars
    sales[-1, later - 7] -= jars

    found = corrected(sales)

    assert found[11, -7] == found[11, later - 7] == Reason.CREDITED
    assert weekly(sales)[-1] == pytest.approx(weekly(grocer(110, spread=0.3))[-1], rel=0.1)


@pytest.mark.parametrize(("delay", "sold"), [(0, 40), (1, 40), (0, 25), (0, 0)])
def test_a_known_order_is_taken_off_the_week_that_sold_it(delay, sold):
    sales = grocer(60, spread=0)
    sales[-1, delay - 3] += sold

    study = studied(history(sales), extra_orders={(11, -3): 40})

    # Of 25 jars out of 40, the whole order is taken off: 95 is a week's sales like any other.
    assert study.corrections.counted[-1, delay - 3] == (95 if sold == 25 else 110)
    assert study.corrections.reasons.sum() == Reason.EXTRA_ORDER * bool(sold)


@pytest.mark.parametrize("products", [3, 12])
@pytest.mark.parametrize("weeks", [1, 3, 5])
def test_closed_weeks_are_set_aside(products, weeks):
    sales = grocer(110)[-products:]
    sales[:, -weeks:] = 0

    assert weekly(sales) == pytest.approx(USUAL[-products:], rel=0.07)
    assert list(corrected(sales).values()) == [Reason.CLOSED] * products * weeks


def test_the_planner_overrules_a_correction():
    sales = grocer(110)
    sales[-1, -2:] = 500
    overrides = {(11, -2): 500, (11, -1): 500}

    assert set(corrected(sales, overrides=overrides).values()) == {Reason.OVERRIDE}
    assert weekly(sales, overrides=overrides)[-1] > 150


@pytest.mark.parametrize("usual_weeks", [2, 4, 10])
def test_filling_the_shelves_at_a_launch_is_no_demand(usual_weeks):
    sales = grocer(110)
    sales[-1, : -usual_weeks - 2] = 0
    sales[-1, -usual_weeks - 2 : -usual_weeks] = 1540, 550

    assert weekly(sales) == pytest.approx(USUAL, rel=0.12)


@pytest.mark.parametrize("who", [slice(-1, None), slice(None)])
@pytest.mark.parametrize(
    ("times", "weeks"), [(5, 3), (0.2, 8), (2, 4), (0.5, 6), (1.5, 8), (3, 26)]
)
def test_a_lasting_shift_is_followed(who, times, weeks):
    sales, level = grocer(110), USUAL.astype(float)
    sales[who, -weeks:] *= times
    level[who] *= times

    assert weekly(sales.round()) == pytest.approx(level, rel=0.2)


@pytest.mark.parametrize("weeks", [1, 3])
def test_an_accident_of_last_year_comes_back_for_nobody(weeks):
    sales = grocer(104)
    sales[-1, 62 : 62 + weeks] += 22_000
    sales[-2, 70:] = 0

    coming = studied(history(sales)).own.coming

    assert np.delete(coming, -2, 0) / np.delete(USUAL, -2)[:, None] == pytest.approx(1, abs=0.12)


@pytest.mark.parametrize("past", [110, 156])
@pytest.mark.parametrize(
    ("first", "lifts"), [(10, [6]), (13, [3, 6, 8]), (5, [4] * 8), (-4, [3] * 13), (5, [0.2] * 6)]
)
def test_a_season_of_its_own_is_kept_and_not_lent(past, first, lifts):
    truth = np.outer(USUAL, np.ones(past + 30))
    for start in range(past + first, -52, -52):
        weeks = np.arange(start, start + len(lifts))
        truth[-1, weeks[weeks >= 0]] *= np.array(lifts)[weeks >= 0]

    # 2021 to 2025 have 52 weeks each.
    known = replace(history(noisy(truth)[:, :past]), first_monday=date(2021, 1, 4))

    assert studied(known).own.coming / truth[:, past:] == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("between", [0, 100])
def test_a_moving_feast_counts_by_its_date(between):
    first, past = date(2025, 1, 6), 107
    truth = np.outer(USUAL, np.ones(past + 30))
    truth[-1] = between
    for easter in (date(2025, 4, 20), date(2026, 4, 5), date(2027, 3, 28)):
        week = (easter - first) // timedelta(weeks=1)
        truth[-1, week - 3 : week + 1] = 550
    known = replace(history(noisy(truth)[:, :past]), first_monday=first)

    with_country, without = (studied(known, country=one).own.coming[-1] for one in ("NL", None))

    assert with_country == pytest.approx(truth[-1, past:], rel=0.3, abs=1)
    assert without != pytest.approx(truth[-1, past:], rel=0.3, abs=1)


def test_a_slow_mover_keeps_its_peak_and_shares_that_of_all_in_proportion():
    sales = grocer(120)
    sales[-2:] = np.random.default_rng(0).poisson(0.5, (2, 120))
    sales[-1, 26::52] = 200
    sales[:, 36::52] *= 2

    other, gift = studied(history(sales)).own.coming[-2:]

    assert gift[10] == pytest.approx(200, rel=0.1)
    assert np.delete(gift, 10).max() < 2
    assert other[20] == pytest.approx(2 * other[:15].mean(), rel=0.3)


def test_a_product_in_its_second_season_will_stop_again():
    sales = grocer(65)
    sales[-1] = 0
    sales[-1, 10:16], sales[-1, 62:] = 500, 500

    coming = studied(history(sales)).own.coming[-1]

    assert coming == pytest.approx([500] * 3 + [0] * 27, rel=0.15)
