"""Buffers and risk where jars wait for their release, expire, or go into kits.

Every product has sold 100 a week, with a standard deviation of 30.
"""

from dataclasses import replace

import numpy as np
import pytest

from models.core.evaluate import evaluate
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.stock import replay
from models.demand.risk import assess, prediction_interval
from models.demand.tradeoff import trade_offs
from models.lot_sizing.parts.fitting import fit_to_sites
from tasks.results.buffer_reasons import buffer_reasons
from tests.models.demand.sales import history, learn, normal, problem

COUNT = 60
SALES = history(normal([30] * COUNT, 60), forecasts=100, ahead=26)
FIRST, SECOND = slice(COUNT // 2), slice(COUNT // 2, None)


def halves(first, second):
    return [first] * (COUNT // 2) + [second] * (COUNT // 2)


def risk_of(learnt, fills):
    planned = learnt.problem
    fills = np.broadcast_to(fills, planned.demand.shape)
    return assess(planned, learnt.errors, learnt.buffers, fills, replay(planned, fills))


def test_each_product_has_the_errors_of_its_own_lead_time():
    learnt = learn(problem(COUNT, release_weeks=halves(0, 2)), SALES)

    # The mean absolute error is 0.8 standard deviations.
    for some, weeks in ((FIRST, 3), (SECOND, 5)):
        assert learnt.errors.scale[some].mean() == pytest.approx(0.8 * 30 * weeks**0.5, rel=0.1)
    low, high = prediction_interval(learnt.errors, learnt.problem)
    assert (high - low)[SECOND].mean() == pytest.approx(2 * 1.28 * 30, rel=0.1)
    reasons = buffer_reasons(learnt, None, np.zeros(COUNT))["reason"]
    assert reasons[0].startswith("Demand over 3 weeks")
    assert reasons[-1].startswith("Demand over 5 weeks")
    assert "includes 2 weeks for its release" in reasons[-1]


@pytest.mark.parametrize(("weeks", "release"), [(16, 9), (60, 40)])
def test_a_wait_that_is_too_long_to_measure_is_made_up_of_shorter_ones(weeks, release):
    learnt = learn(problem(COUNT, release_weeks=halves(0, release)), SALES.before(weeks))

    errors, span = learnt.errors, 3 + release
    sigma = (
        errors.scale[SECOND, 0]
        * errors.paths[span].sum(axis=2).std(axis=1)[errors.patterns[SECOND]]
    )
    assert sigma.mean() == pytest.approx(30 * span**0.5, rel=0.2)


def test_with_a_release_replanning_every_week_meets_the_aim_and_loses_what_was_foreseen():
    lot, weeks, rounds = 500, 20, 20
    terms = {"weeks": weeks, "release_weeks": 2, "setup_cost": 50}
    buffer = learn(problem(COUNT, **terms), SALES).problem.buffer[:, -1]
    opening = buffer + 400 + np.arange(COUNT) * lot // COUNT

    def replanned(demand):
        stock, released, lost = opening, np.zeros((COUNT, weeks + 4), dtype=int), []
        for week, sold in enumerate(demand.T):
            projected = stock + released[:, week : week + 4].sum(axis=1) - 500
            released[:, week + 4] = lot * (projected < buffer)
            lost.append(np.maximum(sold - stock - released[:, week], 0))
            stock = stock + released[:, week] - sold + lost[-1]
        return released[:, 2:-2], np.array(lost).T

    plan, _ = replanned(np.full((COUNT, weeks), 100))
    lost = np.array([replanned(normal([30] * COUNT, weeks, seed=1 + s))[1] for s in range(rounds)])
    risk = risk_of(learn(problem(COUNT, opening_stock=opening.tolist(), **terms), SALES), plan)

    assert lost[..., 4:].mean() == pytest.approx(1, rel=0.25)  # the default aim is 99%
    assert risk.expected_lost_sales[:, 4:].mean() == pytest.approx(lost[..., 4:].mean(), rel=0.25)
    assert risk.stockout_probability[:, 4:].mean() == pytest.approx(
        (lost[..., 4:] > 0).mean(), rel=0.25
    )


def test_waiting_jars_count_from_their_release_and_no_buffer_adds_stock_before_one():
    terms = {"opening_stock": 1000, "batches": (Batch(NO_DATE, 1000, 1),), "unit_cost": 1}
    learnt = learn(problem(COUNT, weeks=5, release_weeks=3, **terms), SALES)
    planned, fills = learnt.problem, np.zeros((COUNT, 5), dtype=int)

    risk = risk_of(learnt, fills)

    assert risk.expected_lost_sales.mean(axis=0) == pytest.approx([100, 0, 0, 0, 0], abs=5)
    evaluation = evaluate(planned, fit_to_sites(planned, fills))
    choices = trade_offs(planned, learnt.buffers, evaluation, risk, None)
    assert {(one.more_value, one.more_lost) for one in choices} == {(0, 0)}


def test_a_buffer_is_no_larger_than_what_sells_within_the_shelf_life():
    learnt = learn(problem(COUNT, shelf_life_weeks=halves(1, 2), buffer_aim="least_cost"), SALES)

    assert learnt.problem.buffer[:, 2].tolist() == halves(0, 100)
    assert learnt.buffers.cycles.lot[:, 2].tolist() == [100] * COUNT
    assert "do not keep long enough" in buffer_reasons(learnt, None, np.zeros(COUNT))["reason"][0]


def with_kits(**terms):
    """Each of the first half takes 3 jars of one of the second."""
    parts = tuple(Part(kit, kit + COUNT // 2, 3) for kit in range(COUNT // 2))
    return replace(problem(COUNT, **terms), parts=parts)


def test_kits_enlarge_the_lots_of_a_part_and_wait_for_its_release():
    learnt = learn(with_kits(release_weeks=halves(1, 2)), SALES)

    assert learnt.errors.spans.tolist() == halves(6, 5)
    assert learnt.buffers.cycles.lot[:, 0].tolist() == halves(1000, 2000)
    assert learnt.buffers.cycles.spread[SECOND, 0] == pytest.approx(2000 / 4, rel=0.05)


def test_a_base_without_sales_has_no_buffer_and_no_risk_but_its_kit_feels_its_lack():
    sales = SALES.sales * np.array(halves(1, 0))[:, None]
    planned = with_kits(forecast=halves((100,) * 30, ()), opening_stock=halves(0, 300))
    learnt, fills = learn(planned, history(sales)), np.zeros((COUNT, 12), dtype=int)
    fills[FIRST, 0] = 1000

    risk = risk_of(learnt, fills)

    assert not learnt.problem.buffer[SECOND].any()
    assert not risk.stockout_probability[SECOND].any()
    # There are jars for 100 kits.
    assert risk.stockout_probability[FIRST, 0].mean() == pytest.approx(0.5, abs=0.06)
    assert buffer_reasons(learnt, None, np.zeros(COUNT))["reason"][-1].startswith("Only kits")


def test_kits_take_their_jars_before_customers_but_after_those_of_the_week_before():
    learnt, fills = (
        learn(with_kits(opening_stock=halves(0, 700)), SALES),
        np.zeros((COUNT, 12), int),
    )
    fills[FIRST, 1] = 200

    risk = risk_of(learnt, fills)

    # Half of the time, the first week's customers have left less than the kits take.
    assert risk.expected_lost_sales[SECOND, :2].mean(axis=0) == pytest.approx([0, 100 - 12], abs=4)
    # The kits lack 12 jars on average, and so 4 of the 200 are not filled.
    alone = risk_of(replace(learnt, problem=replace(learnt.problem, parts=())), fills)
    more = (risk.expected_lost_sales - alone.expected_lost_sales)[FIRST, :3].sum(axis=1)
    assert more.mean() == pytest.approx(4 / 2, abs=0.7)  # which are missed half of the time
