"""A product's launch and delisting: its buffers, its last fills and what is left over."""

from dataclasses import replace

import numpy as np
import pytest

from models import planning
from models.core.budget import Budget
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder, Problem, Product, Site
from models.core.rules import DELISTING
from models.core.stock import replay
from models.explaining.shortages import beyond_cover
from models.methods import LOT_SIZING, Methods
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, living, tiny_plant
from tests.models.explaining.causes import plan_of
from tests.models.starts import starting_from

OATS = Product("oats", (10,) * 6, jars_per_hour=100, setup_hours=0, unit_cost=2, buffer_weeks=0)
SITE = Site("North", (8.0,) * 6)


def oats(first=0, last=None, orders=(), **changes):
    """Ten jars a week, for six weeks. `orders` are pairs of a week and its jars."""
    product = living(replace(OATS, **changes), first, last)
    firm = tuple(FirmOrder(0, *order) for order in orders)
    return Problem((product,), (SITE,), weeks=6, smoothing_cost=0, firm_orders=firm)


def fills_of(problem, method="auto"):
    plan = planning.size_lots(problem, Methods(method), Budget()).plan
    evaluate(problem, plan).require_valid()
    return plan.fills


@pytest.mark.parametrize("wanted", [{"safety_stock": 25}, {"learnt_buffer": (25,)}])
@pytest.mark.parametrize(
    ("first", "last", "buffer"),
    [
        (3, None, [0, 0, 25, 25, 25, 25]),
        (0, 4, [25, 25, 20, 10, 0, 0]),
        (0, 6, [25, 25, 25, 25, 20, 10]),  # The forecast's last weeks go on for one more.
        (0, 400_000, [25] * 6),
        (0, -1, [0] * 6),
    ],
)
def test_a_buffer_starts_a_week_before_the_launch_and_can_be_sold(wanted, first, last, buffer):
    assert oats(first, last, **wanted).buffer.tolist() == [buffer]


def test_demand_past_the_forecast_ends_with_the_last_sale():
    assert Product("P", (4, 4), last_sale_week=2).demand(5).tolist() == [4, 4, 4, 0, 0]
    assert Product("P", (8, 0), last_sale_week=0).demand(3).tolist() == [8, 0, 0]


@pytest.mark.parametrize(
    ("problem", "fills", "is_valid"),
    [
        (oats(last=2), (30, 0, 0, 0, 0, 0), True),
        (oats(last=2), (20, 11, 0, 0, 0, 0), False),
        (oats(last=2), (30, 0, 0, 0, 1, 0), False),
        (oats(last=2), (0, 30, 0, 0, 0, 0), False),  # The first week's sales do not come back.
        (oats(last=2, lot_multiple=12), (36, 0, 0, 0, 0, 0), True),
        (oats(last=2, lot_multiple=10), (40, 0, 0, 0, 0, 0), False),
        (oats(last=7), (80, 0, 0, 0, 0, 0), True),
        (oats(last=7), (81, 0, 0, 0, 0, 0), False),
        (oats(last=2, orders=[(2, 99)]), (20, 0, 99, 0, 0, 0), True),
        (oats(last=2, orders=[(2, 99)]), (21, 0, 99, 0, 0, 0), False),
    ],
)
def test_a_chosen_fill_leaves_less_than_one_multiple(problem, fills, is_valid):
    assert (evaluate(problem, plan_of(*fills)).faults == ()) == is_valid


@pytest.mark.parametrize("method", LOT_SIZING)
@pytest.mark.parametrize(
    ("rules", "jars"),
    [
        # Holding is dear, but lots of 20 and 20 would lose the last ten jars.
        ({"min_lot": 20, "holding_cost": 50}, 50),
        # A first lot of 40 would leave a rest of 10, and one of 50 is too large.
        ({"min_lot": 20, "max_lot": 40}, 50),
        ({"min_lot": 24, "lot_multiple": 12, "safety_stock": 30}, 60),
    ],
)
def test_every_method_sizes_the_last_lots_to_lose_no_sale(method, rules, jars):
    problem = oats(last=4, **rules)
    fills = fills_of(problem, method)
    assert (fills.sum(), replay(problem, fills).lost_sales.sum()) == (jars, 0)


def test_a_cover_that_outlasts_the_product_lets_its_last_lot_be_rounded_up():
    problem = oats(last=4, lot_multiple=12, max_cover_weeks=4)
    fills = fills_of(problem)
    assert fills.tolist() == [[60, 0, 0, 0, 0, 0]]
    assert beyond_cover(problem, fills, replay(problem, fills)) == []


@pytest.mark.parametrize("method", LOT_SIZING)
def test_neither_even_weeks_nor_an_earlier_plan_nor_steady_work_fills_for_nobody(method):
    problem = replace(oats(last=1), smoothing_cost=1000, sites=(replace(SITE, min_share=0.5),))
    problem = starting_from(problem, [[10] * 6], 1e6, 1e6)
    assert fills_of(problem, method).sum() == 20


def test_sales_that_no_lot_could_save_are_unavoidable():
    # The stock leaves five jars unmet, and ten more in each later week.
    def unavoidable(last):
        problem = oats(last=last, opening_stock=15, min_lot=20, stockout_cost=7)
        return cost_of(problem, 0 * problem.demand).unavoidable

    assert (unavoidable(2), unavoidable(3)) == (15 * 7, 0)


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_costs_less_than_what_is_unavoidable_and_all_agree_on_that(seed):
    problem = tiny_plant(seed, ["life"])
    best, ordered = brute_force(problem), problem.firm_quantity.clip(0)
    unavoidable = cost_of(problem, ordered).unavoidable
    assert cost_of(problem, best.plan.fills).unavoidable == unavoidable <= best.cost


def test_a_grocer_loses_only_those_last_sales_that_no_lot_could_save():
    problem = grocer(1, products=30, weeks=20, load=0.5, rich=True)
    products = (living(p, last=at if at % 2 else None) for at, p in enumerate(problem.products))
    problem = replace(problem, products=tuple(products))

    lots = planning.size_lots(problem, Methods("decomposition"), Budget(target_gap=0.01))

    cost = evaluate(problem, lots.plan).require_valid().cost
    assert cost.terms["stockout_cost"].sum() <= cost.unavoidable
    assert lots.gap < 0.02


def left_over(problem, fills):
    usage = cost_of(problem, np.array([fills])).usage
    figures = [figure.value(problem, usage, slice(6)) for figure in DELISTING.figures]
    return figures, list(DELISTING.breaches(problem, usage))


@pytest.mark.parametrize(
    ("problem", "fills", "expected"),
    [
        (oats(last=2, opening_stock=45), [0] * 6, (2, 15, "warning", "opening_stock")),
        (oats(last=-3, opening_stock=45), [0] * 6, (0, 45, "warning", "opening_stock")),
        (oats(last=7, opening_stock=85), [0] * 6, (5, 5, "warning", "opening_stock")),
        (oats(last=0, orders=[(3, 8)]), [10, 0, 0, 8, 0, 0], (0, 8, "warning", "firm_order")),
        (oats(last=2, lot_multiple=12), [36, 0, 0, 0, 0, 0], (2, 6, "info", "lot_rule")),
    ],
)
def test_what_is_left_over_has_its_week_and_cause(problem, fills, expected):
    figures, [found] = left_over(problem, fills)
    assert found[:4] == expected
    assert figures == [found.quantity, 2 * found.quantity]


def test_stock_that_sells_in_time_is_not_left_over():
    for problem in (oats(last=7, opening_stock=80), oats(forecast=(0,), opening_stock=80)):
        assert left_over(problem, [0] * 6) == ([0, 0], [])


def test_the_latest_orders_are_the_ones_to_cut():
    # Of 5 + 20 + 30 + 15 jars, 40 are sold.
    problem = oats(last=3, opening_stock=5, orders=[(0, 20), (1, 30), (2, 15)])
    _, [found] = left_over(problem, [20, 30, 15, 0, 0, 0])
    assert found.message.format(*(f"W{week}" for week in found.named_weeks)) == (
        "After its last_sale_week, W3, the plan leaves 30 jars, worth 60. Firm orders or carried "
        "fills account for 30. With a firm order, cancel the fill of W2 (a quantity of 0) and cut "
        "the fill of W1 to 15."
    )
