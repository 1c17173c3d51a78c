import numpy as np
import pytest

from models.core.cost import cost_of
from models.core.problem import FirmOrder, Problem, Product, Site
from models.core.smoothing import smoothing_band
from models.core.stock import replay

PRODUCT = Product(
    "P",
    (10, 10, 20, 0),
    opening_stock=4,
    holding_cost=1,
    setup_cost=50,
    stockout_cost=100,
    buffer_cost=2,
)
FILLS = np.array([[0, 25, 0, 30]])


def problem_with(hours=(8, 8, 8, 8), **fields):
    return Problem((PRODUCT,), (Site("S", hours),), len(hours), **fields)


def test_lost_sales_are_not_made_up_later():
    # Week 1 sells 4 of 10. Week 2 keeps 25 - 10. Week 3 sells those 15 of 20. Week 4 keeps 30.
    stock = replay(problem_with(), FILLS)
    assert stock.opening.tolist() == [[4, 0, 15, 0]]
    assert stock.closing.tolist() == [[0, 15, 0, 30]]
    assert stock.lost_sales.tolist() == [[6, 0, 5, 0]]
    assert stock.shortfall.tolist() == [[10, 5, 0, 0]]  # of buffers 10, 20, 0 and 10


def test_each_part_of_the_cost():
    cost = cost_of(problem_with(smoothing=0.2, smoothing_cost=3), FILLS)
    assert cost.terms["holding_cost"].tolist() == [0, 15, 0, 30]
    assert cost.terms["setup_cost"].tolist() == [0, 50, 0, 50]
    assert cost.terms["stockout_cost"].tolist() == [600, 0, 500, 0]
    assert cost.terms["buffer_cost"].tolist() == [20, 10, 0, 0]
    # 0 is 20 below 0.8 * 25; 25 is 25 above 1.2 * 0; 0 is 24 below 0.8 * 30.
    assert cost.terms["smoothing_cost"] / 3 == pytest.approx([0, 20, 25, 24])
    assert cost.total == pytest.approx(45 + 100 + 1100 + 30 + 3 * 69)


def test_the_gap_leaves_out_what_no_plan_can_avoid():
    # The frozen week's 600 + 20 are unavoidable, of 1275: 655 are left, and 131 is a fifth.
    cost = cost_of(problem_with(frozen_weeks=1, smoothing_cost=0), FILLS)
    assert cost.unavoidable == 620
    assert cost.gap(1275 - 131) == pytest.approx(0.2)


def test_the_gap_is_zero_when_nothing_is_avoidable():
    assert cost_of(problem_with(frozen_weeks=4), 0 * FILLS).gap(0) == 0


def test_smoothing_steps_over_a_closed_week_and_widens_with_the_hours():
    band = smoothing_band(problem_with(hours=(8, 0, 4, 16), smoothing=0.1))
    assert (band.earlier.tolist(), band.later.tolist()) == ([0, 2], [2, 3])
    assert band.low == pytest.approx([0.9, 0.9 / 4])
    assert band.high == pytest.approx([1.1 * 2, 1.1])
    # 250 is 30 above 2.2 * 100, and 100 is 12.5 below 0.225 * 500.
    assert band.excess(np.array([250, 999, 100, 500])) == pytest.approx([30, 12.5])


@pytest.mark.parametrize(
    ("orders", "first"), [((), 2), ((FirmOrder(0, 0, 5),), 2), ((FirmOrder(0, 1, 5),), 1)]
)
def test_smoothing_starts_at_the_last_frozen_week_only_if_it_has_jars(orders, first):
    assert smoothing_band(problem_with(frozen_weeks=2, firm_orders=orders)).earlier[0] == first
