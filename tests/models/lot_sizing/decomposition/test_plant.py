"""Extra hours, components, expiry and storage, in the bound and in the search."""

from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget
from models.core.components import Component
from models.core.evaluate import evaluate
from models.core.expiry import Batch
from models.core.problem import FirmOrder, Problem, Product, Site
from models.lot_sizing import decomposition
from models.lot_sizing.params import LotSizingOptions
from tests.models.brute_force import brute_force
from tests.models.cases import PLANT_RULES, grocer, tiny_plant

PLAIN = {"jars_per_hour": 10, "setup_cost": 0, "setup_hours": 0, "buffer_weeks": 0}
ROOMY = (Site("one", (80.0,) * 3),)


def solve(problem, **settings):
    result = decomposition.solve(problem, Budget(**settings), LotSizingOptions())
    evaluation = evaluate(problem, result.plan).require_valid()
    assert result.cost == pytest.approx(evaluation.cost.total)
    return result


def assert_proven(problem, fills, cost):
    result = solve(replace(problem, smoothing_cost=0))
    assert result.plan.fills.tolist() == fills
    assert (result.cost, result.lower_bound) == pytest.approx((cost, cost), abs=1e-3)


@pytest.mark.parametrize("rules", [*([rule] for rule in PLANT_RULES[1:]), PLANT_RULES], ids=str)
def test_the_optimum_lies_between_bound_and_cost(rules):
    for seed in range(12):
        problem = tiny_plant(seed, rules)
        result, optimum = solve(problem), brute_force(problem).cost
        assert result.lower_bound - 1e-9 <= optimum <= result.cost + 1e-9, seed


@pytest.mark.parametrize(
    ("price", "notice", "fills", "cost"),
    [
        (5, 0, [0, 140], 20),  # four extra hours at 5 beat holding their 40 jars at 1
        (15, 0, [40, 100], 40),  # at 15 they do not
        (5, 2, [40, 100], 40),  # and it is too late to ask
    ],
)
def test_extra_hours_are_bought_where_they_are_cheaper_than_stock(price, notice, fills, cost):
    site = Site(
        "one", (10.0, 10.0), extra_hours=5, extra_hour_cost=price, extra_notice_weeks=notice
    )
    product = Product("a", (0, 140), holding_cost=1, **PLAIN)
    assert_proven(Problem((product,), (site,), weeks=2), [fills], cost)


def test_the_bound_has_the_extra_hours_that_a_firm_order_takes():
    # The order takes 12 hours: 2 extra ones at 7.
    site = Site("one", (10.0,), extra_hours=5, extra_hour_cost=7)
    order = FirmOrder(0, 0, 120, site=0)
    problem = Problem((Product("a", (120,), **PLAIN),), (site,), weeks=1, firm_orders=(order,))
    assert_proven(problem, [[120]], 14)


def with_bulk(products, **terms):
    bulk = Component("bulk", lead_time_weeks=2, **terms)
    return Problem(products, ROOMY, weeks=3, components=(bulk,), components_limit_fills=True)


def test_scarce_bulk_goes_where_a_kilogram_saves_most():
    # Of 40 kg, "small" takes 15 for all its 30 jars. The other 25 make 25 of the 30 "large" jars.
    # By the last week a new order can have come.
    products = tuple(
        Product(sku, (30, 0, 9), stockout_cost=6, **PLAIN) for sku in ("large", "small")
    )
    problem = with_bulk(products, stock=40, per_jar={0: 1, 1: 0.5})
    assert_proven(problem, [[25, 0, 9], [30, 0, 9]], 5 * 6)


def test_the_bound_knows_that_too_little_for_the_smallest_lot_is_nothing():
    product = Product("a", (30, 0, 0), stockout_cost=6, min_lot=50, **PLAIN)
    assert_proven(with_bulk((product,), stock=49, per_jar={0: 1}), [[0, 0, 0]], 30 * 6)


def test_the_bound_knows_that_bulk_for_one_smallest_lot_serves_one_product():
    # Three quarters of each lot would meet all demand. The dearer product gets a whole one.
    products = tuple(
        Product(sku, (30, 0, 0), stockout_cost=price, min_lot=40, holding_cost=0, **PLAIN)
        for sku, price in (("cheap", 6), ("dear", 7))
    )
    problem = with_bulk(products, stock=79, per_jar={0: 1, 1: 1})
    result = solve(replace(problem, smoothing_cost=0))
    assert result.plan.fills.sum(axis=1).astype(bool).tolist() == [False, True]
    assert (result.cost, result.lower_bound) == pytest.approx((30 * 6, 30 * 6), abs=0.05)


def test_a_batch_that_expires_is_replaced():
    # Only 10 of the 100 jars sell in their one week.
    product = Product("a", (10, 10, 10), 100, batches=(Batch(1, 100),), holding_cost=1, **PLAIN)
    assert_proven(Problem((product,), ROOMY, weeks=3), [[0, 10, 10]], 0)


def test_a_full_warehouse_makes_smaller_lots():
    # One lot costs 25 and holds 20 and then 10 jars: 20 over in all, at 3. Two lots hold 10
    # for one week, and cost 50 + 15. Three cost 75.
    product = Product("a", (10, 10, 10), holding_cost=0, **PLAIN | {"setup_cost": 25})
    problem = Problem((product,), ROOMY, weeks=3, smoothing_cost=0, max_stock=5, overflow_cost=3)
    result = solve(problem)
    assert (np.count_nonzero(result.plan.fills), result.cost) == (2, 65)


def test_sales_that_are_lost_free_no_room():
    # "late" loses 50 jars at 1, which leaves the stock as it is. So "kept" is 10 over, at 2.
    late = Product("late", (50, 0, 0), available_from=1, stockout_cost=1, **PLAIN)
    kept = Product("kept", (0, 30, 0), 30, holding_cost=0, **PLAIN)
    problem = Problem((late, kept), ROOMY, weeks=3, max_stock=20, overflow_cost=2)
    assert_proven(problem, [[0, 0, 0], [0, 0, 0]], 50 + 20)


@pytest.mark.slow
def test_on_a_grocer_every_rule_binds_and_the_plan_stays_close_to_its_bound():
    usual = grocer(1, products=160, weeks=10, load=0.9)
    fills = solve(usual, target_gap=0.05).plan.fills
    per_jar = dict.fromkeys(range(0, 160, 2), 0.5)
    bulk = Component("bulk", 0.35 * fills[::2, :5].sum(), lead_time_weeks=5, per_jar=per_jar)
    problem = replace(
        usual,
        sites=tuple(
            replace(
                site, hours=tuple(0.6 * np.array(site.hours)), extra_hours=30, extra_hour_cost=20
            )
            for site in usual.sites
        ),
        components=(bulk,),
        components_limit_fills=True,
        max_stock=43_000,
    )

    result = solve(problem, target_gap=0.02)

    found = evaluate(problem, result.plan)
    assert found.cost.terms["extra_hour_cost"].sum() > 0
    assert bulk.units_in(result.plan.fills)[:5].sum() == pytest.approx(bulk.stock, rel=0.03)
    assert found.stock.closing.sum(axis=0)[4:].max() == pytest.approx(problem.max_stock, rel=0.02)
    assert result.gap <= 0.02
