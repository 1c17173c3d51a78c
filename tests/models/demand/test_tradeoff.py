"""The estimates for other service levels, against plans that are made for those levels."""

from dataclasses import replace

import numpy as np
import pytest

from models import planning
from models.core import Budget, Site
from models.core.evaluate import evaluate
from models.demand.risk import assess
from models.demand.tradeoff import LEVELS, trade_offs
from models.methods import Methods
from tests.models.demand.sales import history, learn, normal, problem

pytestmark = pytest.mark.slow

COUNT, WEEKS = 24, 16
SALES = history(normal(np.linspace(30, 60, COUNT)), forecasts=100)


def planned(level, own=None, gap=0.02, **plant):
    """The inventory value, the expected lost jars, and the estimates by level.

    The stock lasts for 3 to 14 weeks, so a buffer is of no account for much of the horizon.
    """
    terms = {"unit_cost": 2, "setup_cost": 20, "buffer_aim": "service_level"}
    terms |= {"opening_stock": [300 + 100 * (at % 12) for at in range(COUNT)]}
    given = problem(COUNT, weeks=WEEKS, service_level=own or level, **terms)
    learnt = learn(replace(given, smoothing_cost=0, **plant), SALES, level)
    found = planning.solve(learnt.problem, Methods(), Budget(target_gap=gap, threads=1))
    evaluation = evaluate(learnt.problem, found.scheduled.plan)
    stock = evaluation.stock
    risk = assess(learnt.problem, learnt.errors, learnt.buffers, stock.jars, stock)
    estimates = trade_offs(learnt.problem, learnt.buffers, evaluation, risk, level)
    value = 2 * stock.closing.sum() / WEEKS
    return value, risk.expected_lost_sales.sum(), {one.service_level: one for one in estimates}


@pytest.fixture(scope="module")
def base():
    return planned(0.99)


@pytest.mark.parametrize("level", [0.95, 0.998])
def test_an_estimate_is_close_to_the_plan_for_that_level(base, level):
    value, lost, estimates = base

    real_value, real_lost, _ = planned(level)

    assert estimates[level].more_value == pytest.approx(real_value - value, rel=0.3)
    assert estimates[level].more_lost == pytest.approx(real_lost - lost, rel=0.3)


def test_more_service_takes_more_stock_and_the_plans_own_level_changes_nothing(base):
    as_planned, *choices = base[2].values()

    assert [one.fill_rate for one in choices[2:]] == pytest.approx(LEVELS[2:], abs=0.002)
    assert (np.diff([one.more_value for one in choices[2:]]) > 0).all()
    assert base[2][0.99][2:] == as_planned[2:]
    assert (as_planned.more_value, as_planned.more_lost) == (0, 0)


@pytest.mark.parametrize(
    "plant",
    [{"max_stock": 7000}, {"sites": (Site("one", (5.0,) * WEEKS),), "gap": 1}],
    ids=["room", "hours"],
)
def test_a_plant_at_its_limit_adds_less_stock(base, plant):
    value, _, estimates = planned(0.99, **plant)

    more, unlimited = planned(0.998, **plant)[0] - value, base[2][0.998].more_value

    assert abs(estimates[0.998].more_value - more) < abs(unlimited - more) / 2


def test_a_product_keeps_a_level_of_its_own(base):
    half = planned(0.99, own=[0.99, 0.98] * (COUNT // 2))[2]

    assert half[0.998].more_value == pytest.approx(base[2][0.998].more_value / 2, rel=0.2)
    assert list(planned(0.99, own=0.98)[2]) == [None]
