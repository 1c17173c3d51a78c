from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.problem import Problem, Product, Site
from models.lot_sizing import auto, fix_and_optimise
from models.lot_sizing.baselines import woi
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.params import LotSizingOptions, PolishParams
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.pricing import per_product_optimum
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_problem
from tests.models.starts import starting_from

LITTLE_WORK = PolishParams(work=1e6)


def improved(problem, **budget):
    is_steady = bool(problem.start.costs)
    start = woi.solve(problem, Budget(), LotSizingOptions())
    incumbent = Incumbent(problem, Budget(**budget), is_steady=is_steady)
    incumbent.offer(start.plan, "start")
    fix_and_optimise.polish(
        incumbent, replace(whole_scope(problem), is_steady=is_steady), LITTLE_WORK
    )
    result = incumbent.result("polished")
    assert evaluate(problem, result.plan).require_valid().cost.total == result.cost
    assert result.cost <= start.cost or is_steady
    return start, result


@pytest.mark.parametrize("seed", range(200, 225))
def test_a_tiny_case_is_solved_and_proven(seed):
    problem = tiny_problem(seed)
    _, result = improved(problem, target_gap=0)
    optimum = brute_force(problem).cost
    assert (result.cost, result.lower_bound) == pytest.approx((optimum, optimum), abs=1e-5)
    assert result.status == "target_gap"


def test_windows_reach_the_known_optimum_but_claim_no_bound():
    problem = grocer(5, products=16, load=0.1, smoothing_cost=0)
    start, result = improved(problem)
    assert result.cost == pytest.approx(cost_of(problem, per_product_optimum(problem)).total)
    assert result.cost < start.cost
    assert (result.lower_bound, result.status) == (None, "work_limit")


@pytest.mark.slow
def test_a_tight_case_improves_and_repeats():
    problem = grocer(6, products=20, load=1.0, rich=True)
    (start, first), (_, second) = improved(problem), improved(problem)
    assert first.cost < start.cost
    assert np.array_equal(first.plan.fills, second.plan.fills)
    assert first.plan.lines == second.plan.lines


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_windows_keep_every_rule(seed):
    start, result = improved(tiny_problem(seed, products=7, weeks=9, sites=2))
    assert result.cost < start.cost


def test_with_no_time_the_start_is_kept():
    start, result = improved(grocer(6), time_limit=0)
    assert (result.plan, result.status) == (start.plan, "time_limit")


@pytest.mark.parametrize(
    ("products", "target_gap", "expected"),
    [(6, 0.001, True), (50, 0.001, False), (50, 0, True), (400, 0, False)],
)
def test_only_small_cases_are_polished(products, target_gap, expected):
    problem = grocer(1, products=products, weeks=30)
    assert (
        fix_and_optimise.is_worthwhile(problem, Budget(target_gap=target_gap), PolishParams())
        == expected
    )


@pytest.mark.parametrize("weeks", [4, 24], ids=["proven", "in windows"])
@pytest.mark.slow
def test_a_starting_plan_steers_the_plan_and_stays_out_of_its_cost(weeks):
    # A fill costs 1 and a week's stock 10, so every week has its own fill, unless it is charged.
    costs = {"holding_cost": 1, "setup_cost": 1, "buffer_weeks": 0}
    products = tuple(Product(sku, (10,) * weeks, **costs) for sku in "ab")
    problem = Problem(products, (Site("S", (8,) * weeks),), weeks, smoothing_cost=0)
    earlier = np.full((2, weeks), 10)
    earlier[0, 2] = 0
    problem = starting_from(problem, earlier, 50)
    _, polished = improved(problem)
    result = auto.solve(problem, Budget(), LotSizingOptions(polish=LITTLE_WORK))
    assert polished.plan.fills.tolist() == result.plan.fills.tolist()
    assert result.plan.fills[0, :4].tolist() == [10, 20, 0, 10]
    assert (result.cost, result.lower_bound) == pytest.approx((2 * weeks + 9, 2 * weeks))
