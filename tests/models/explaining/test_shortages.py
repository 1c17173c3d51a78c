"""Each reason is held to the truth: with that cause lifted, the best plan has no such shortage."""

from dataclasses import replace

import numpy as np
import pytest

from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.explaining.beyond_cover import beyond_cover
from models.explaining.remedies import NO_FILL
from tests.models.brute_force import brute_force, valid_weeks
from tests.models.cases import tiny_problem
from tests.models.explaining.causes import BASE, CAUSES, explained, hours, oats, plan_of


@pytest.mark.parametrize(("reason", "problem", "lifted"), CAUSES.values(), ids=CAUSES)
def test_lifting_the_cause_removes_the_shortage(reason, problem, lifted):
    assert {shortage.reason for shortage in explained(problem)} == {reason}
    assert explained(lifted) == []


def test_bulk_outranks_the_frozen_weeks_which_lifted_alone_would_change_nothing():
    problem = replace(oats(available_from=1), frozen_weeks=2)
    reasons = [shortage.reason for shortage in explained(problem)]
    assert reasons == ["bulk_not_available", "frozen_weeks"]


def test_the_hours_that_are_named_are_just_enough():
    [shortage] = explained(hours(2.0, 2.0, 0.5))
    assert (shortage.remedy.week, shortage.remedy.hours_missing) == (2, 1.5)
    assert explained(hours(2.0, 2.0, 2.0)) == []


def test_a_gap_too_small_for_a_lot_is_a_lack_of_hours_and_not_a_lot_rule():
    problem = oats(hours(4.0, 0.0, 3.0), min_lot=4)
    assert [shortage.reason for shortage in explained(problem)] == ["not_enough_hours"]


def test_a_fill_that_comes_a_week_late_for_no_reason_is_the_methods_fault():
    problem = oats(setup_cost=50, stockout_cost=5)
    [shortage] = explained(problem, plan_of(0, 4, 0))
    remedy = shortage.remedy
    assert (shortage.reason, remedy.week, remedy.jars, remedy.next_jars) == ("not_optimal", 0, 6, 0)

    keeping_last_weeks_plan = np.array([[20.0, -20.0, 20.0]])
    [shortage] = explained(problem, plan_of(0, 4, 0), keeping_last_weeks_plan)
    assert shortage.reason == "cheaper"


def test_free_hours_that_would_save_only_one_of_two_products_go_to_the_dearer():
    cheap, dear = (oats(forecast=(4,), stockout_cost=cost).products[0] for cost in (5, 9))
    problem = replace(hours(6.0), products=(cheap, dear), weeks=1)
    found = explained(problem, Plan(np.zeros((2, 1), dtype=int), (((),),)))
    assert {one.product: (one.reason, one.remedy.hours_missing) for one in found} == {
        1: ("not_optimal", -2),
        0: ("not_enough_hours", 2),
    }


# In 497, a job that left its site would lengthen the changeover of the job after it.
@pytest.mark.parametrize("seed", [*range(40), 497])
def test_the_best_plan_has_a_reason_for_every_shortage_and_none_blames_the_method(seed):
    problem = tiny_problem(seed, products=2, weeks=4)
    plan = brute_force(problem).plan
    found, stock = explained(problem, plan), replay(problem, plan.fills)
    for kind, jars in {"stock_out": stock.lost_sales, "thin_buffer": stock.shortfall}.items():
        expected = [(*at, jars[tuple(at)]) for at in np.argwhere(jars).tolist()]
        assert sorted((s.product, s.week, s.jars) for s in found if s.kind == kind) == expected
    assert "not_optimal" not in {shortage.reason for shortage in found}


def test_every_remedy_removes_its_shortage_at_the_stated_cost_and_is_valid_if_it_says_so():
    allowed = 0
    for seed in range(25):
        problem = tiny_problem(seed, products=2, weeks=4)
        no_one_minds = tuple(replace(p, stockout_cost=1, buffer_cost=0) for p in problem.products)
        poor = brute_force(replace(problem, products=no_one_minds)).plan
        cost = evaluate(problem, poor).cost.total
        for shortage in filter(lambda found: found.remedy, explained(problem, poor)):
            remedy, fills = shortage.remedy, poor.fills.copy()
            fills[shortage.product, remedy.week] = remedy.jars
            if remedy.next_week != NO_FILL:
                fills[shortage.product, remedy.next_week] = remedy.next_jars
            after = evaluate(problem, Plan(fills, poor.lines))
            left = after.stock.lost_sales if shortage.kind == "stock_out" else after.stock.shortfall
            assert left[shortage.product, shortage.week] == 0
            assert cost - after.cost.total == pytest.approx(remedy.saving)
            if not remedy.breaks:
                allowed += 1
                fitting = {jars for jars, _, _ in valid_weeks(problem, remedy.week)}
                assert tuple(fills[:, remedy.week]) in fitting
                assert not [fault for fault in after.faults if "scheduled" not in fault]
    assert allowed > 30


@pytest.mark.parametrize(
    ("problem", "fills", "expected"),
    [
        (oats(opening_stock=9), (0, 0, 0), [(0, 5, "opening_stock")]),
        (replace(BASE, firm_orders=(FirmOrder(0, 1, 6),)), (2, 6, 0), [(1, 2, "firm_order")]),
        (oats(min_lot=5), (5, 0, 0), [(0, 1, "lot_rule")]),
        (oats(safety_stock=4), (6, 2, 2), []),
    ],
)
def test_stock_beyond_one_weeks_cover_is_found_where_it_arises(problem, fills, expected):
    problem, fills = oats(problem, max_cover_weeks=1), np.array([fills])
    found = beyond_cover(problem, fills, replay(problem, fills))
    assert [(one.week, one.jars, one.reason) for one in found] == expected
