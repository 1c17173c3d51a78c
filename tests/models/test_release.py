"""Jars that wait for their release, their shelf life, and components that expire."""

from dataclasses import replace

import numpy as np
import pytest

from models import planning
from models.core import Budget, Problem, Product, Site
from models.core.components import Component, DatedStock
from models.core.cost import cost_of
from models.core.evaluate import broken_rules, evaluate
from models.core.expiry import NO_DATE, Batch
from models.core.stock import expiring_fills, replay, waiting
from models.methods import Methods
from tests.models.every_plan import every_plan, tiniest_plant

PLAIN = {"setup_cost": 0, "holding_cost": 1, "buffer_weeks": 0}
WAITING = ("release", "shelf_life", "storage", "expiry")
DATED = ("release", "dated_components")


def alone(product, **fields):
    weeks = len(product.forecast)
    return Problem((product,), (Site("one", (80.0,) * weeks),), weeks, smoothing_cost=0, **fields)


def solve(problem, method="auto"):
    lots = planning.size_lots(problem, Methods(method), Budget(target_gap=1e-6, threads=1))
    evaluate(problem, lots.plan).require_valid()
    return lots


@pytest.mark.parametrize("rules", [WAITING, DATED, ("kits",), ("kits", *WAITING, *DATED)], ids=str)
def test_the_evaluator_agrees_with_following_every_jar(rules):
    verdicts = set()
    for seed in range(12):
        problem = tiniest_plant(seed, rules)
        plans, costs = every_plan(problem)
        for at in (costs.argmin(), *np.random.default_rng(seed).integers(len(costs), size=8)):
            fills = plans[at]
            broken = [*broken_rules(problem, fills, replay(problem, fills)).values()]
            lacks = [limit.left(fills).min() < 0 for limit in problem.component_limits]
            verdicts.add(is_valid := not np.any(broken) and not any(lacks))
            assert costs[at] == pytest.approx(cost_of(problem, fills).total if is_valid else np.inf)
    assert verdicts == {True, False}


@pytest.mark.parametrize("rules", [WAITING, DATED], ids=str)
def test_every_method_keeps_these_rules_and_the_exact_ones_prove_the_optimum(rules):
    for seed in range(10):
        problem = tiniest_plant(seed, rules)
        best = every_plan(problem)[1].min()
        exact, searched = solve(problem, "milp"), solve(problem, "decomposition")
        assert (exact.lower_bound, exact.cost) == pytest.approx((best, best), rel=1e-5), seed
        assert searched.lower_bound - 1e-9 <= best <= searched.cost + 1e-9, seed
        assert min(solve(problem, name).cost for name in ("woi", "vnd_obj")) >= best - 1e-9


def test_fills_come_that_much_earlier_and_wait_at_no_cost():
    # No fill is sold before week 2, so the 5 jars of week 1 that the stock lacks are unavoidable.
    problem = alone(Product("a", (10, 10, 20, 30), 15, release_weeks=2, stockout_cost=7, **PLAIN))
    lots = solve(problem, "decomposition")
    assert lots.plan.fills[:, :2].tolist() == [[20, 30]]
    assert waiting(problem, np.array([[20, 30, 0, 0]])).tolist() == [[20, 50, 30, 0]]
    assert (lots.cost, lots.lower_bound) == pytest.approx((5 + 5 * 7, 40))
    assert cost_of(problem, lots.plan.fills).unavoidable == 5 * 7


def test_stock_in_inspection_counts_from_its_week_and_only_until_its_date():
    # The dated 25 can be sold in weeks 1 and 2, which take 20. The undated 8 come in week 3.
    batches = Batch(3, 25, sellable_from=1), Batch(NO_DATE, 8, sellable_from=3)
    problem = alone(Product("a", (10, 10, 10, 10), 33, batches=batches, **PLAIN))
    assert solve(problem).plan.fills.tolist() == [[10, 0, 0, 2]]
    assert problem.expiring == ((5, 0),)


def test_a_delisted_product_is_not_filled_just_to_even_out_the_last_week():
    product = Product("a", (10, 10, 10), 10, release_weeks=1, last_sale_week=2, **PLAIN)
    assert solve(replace(alone(product), smoothing_cost=50)).plan.fills[0, -1] == 0


def test_shelf_life_limits_the_cover_and_what_the_smallest_lot_forces_expires():
    # Of six weeks, customers demand two and the release takes one: a fill sells for three weeks.
    life = {"shelf_life_weeks": 6, "min_shelf_life_weeks": 2, "release_weeks": 1}
    product = Product("a", (10,) * 7, 10, buffer_weeks=0, **life)
    assert solve(alone(product)).plan.fills.tolist() == [[30, 0, 0, 30, 0, 0, 0]]
    problem = alone(replace(product, min_lot=60))
    assert expiring_fills(problem, solve(problem).plan.fills).tolist() == [[30, 0, 0, 0, 0, 0, 0]]


def test_an_expired_component_allows_no_fill():
    # The 100 lids last for week 0. What they cannot fill then must wait for an order, in week 3.
    lid = Component("lid", 100, lead_time_weeks=3, per_jar={0: 1}, batches=(DatedStock(1, 100),))
    product = Product("a", (10, 10, 10, 10), **PLAIN)
    lots = solve(alone(product, components=(lid,), components_limit_fills=True), "decomposition")
    assert lots.plan.fills.tolist() == [[30, 0, 0, 10]]
    assert (lots.cost, lots.lower_bound) == pytest.approx((20 + 10, 30), abs=1e-3)
