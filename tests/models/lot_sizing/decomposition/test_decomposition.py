import itertools
from dataclasses import replace

import numpy as np
import pytest

from models.core import budget
from models.core.budget import Budget
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder, Problem, Product, Site
from models.lot_sizing import decomposition
from models.lot_sizing.params import LotSizingOptions, SearchParams
from models.solvers import Solver, SolverError
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_problem
from tests.models.starts import starting_from

BRIEF = LotSizingOptions(search=SearchParams(work=1e6, max_rounds=2))


def solve(problem, options=None, **settings):
    result = decomposition.solve(problem, Budget(**settings), options or LotSizingOptions())
    evaluation = evaluate(problem, result.plan)
    assert not evaluation.faults
    assert result.cost == pytest.approx(evaluation.cost.total)
    return result


@pytest.mark.parametrize("seed", range(60))
def test_the_optimum_lies_between_bound_and_cost(seed):
    problem = tiny_problem(seed)
    result, optimum = solve(problem), brute_force(problem).cost
    assert result.lower_bound <= optimum + 1e-9
    assert optimum <= result.cost + 1e-9


@pytest.mark.parametrize("seed", range(3))
def test_highs_proves_the_same_bound(seed):
    problem = grocer(seed, products=12, weeks=8)
    on_glpk, on_highs = solve(problem, BRIEF), solve(problem, BRIEF, solver="highs")
    avoidable = on_glpk.cost - evaluate(problem, on_glpk.plan).cost.unavoidable
    assert on_highs.lower_bound == pytest.approx(on_glpk.lower_bound, abs=2e-4 * avoidable)


def test_short_hours_go_to_the_dearer_sales_and_have_a_value():
    # 10 hours fill 100 jars. All go to "dear", and 20 of its jars and 50 of "cheap" are lost.
    # One more hour would fill 10 more of "dear", at 7 each.
    shared = {"jars_per_hour": 10, "setup_cost": 0, "setup_hours": 0, "buffer_weeks": 0}
    products = (
        Product("cheap", (50,), stockout_cost=3, **shared),
        Product("dear", (60,), stockout_cost=7, **shared),
        Product("dear too", (60,), stockout_cost=7, **shared),
    )
    result = solve(Problem(products, (Site("one", (10.0,)),), weeks=1))
    assert result.cost == pytest.approx(50 * 3 + 20 * 7)
    assert result.gap == pytest.approx(0, abs=1e-6)
    assert result.hour_values == pytest.approx([70])


def test_a_grocer_gets_a_plan_close_to_its_bound():
    result = solve(grocer(1, products=200, weeks=16), target_gap=0.005)
    assert (result.status, result.gap <= 0.005) == ("target_gap", True)
    bounds = [step.bound for step in result.history if step.bound is not None]
    assert bounds == sorted(bounds)


@pytest.mark.slow
def test_too_few_hours_mean_lost_sales_and_no_failure():
    problem = grocer(2, products=160, weeks=8, load=1.6, rich=True)
    result = solve(problem, BRIEF)
    evaluation = evaluate(problem, result.plan)
    assert evaluation.stock.lost_sales[~problem.too_early].sum() > 0
    assert result.gap < 0.2
    assert result.hour_values.max() > 0


def test_many_products_share_the_rows_of_the_master():
    assert solve(grocer(3, products=640, weeks=8), target_gap=0.005).gap <= 0.005


@pytest.mark.slow
def test_the_same_seed_gives_the_same_plan_on_any_number_of_cores():
    problem = grocer(4, products=110, weeks=10, rich=True)
    one, several = solve(problem, BRIEF, threads=1), solve(problem, BRIEF, threads=3)
    assert np.array_equal(one.plan.fills, several.plan.fills)
    assert (one.plan.lines, one.lower_bound) == (several.plan.lines, several.lower_bound)


@pytest.fixture(scope="module")
def unhindered():
    """A problem, and its result with enough time and a solver that works."""
    problem = grocer(5, products=30, weeks=10, rich=True)
    return problem, solve(problem, BRIEF)


@pytest.mark.parametrize("glances", [0, 3, 20, 60, 150])
@pytest.mark.slow
def test_a_valid_plan_and_a_true_bound_whenever_time_runs_out(glances, unhindered, monkeypatch):
    problem, whole = unhindered
    # Every glance at the clock takes a second, so the limit falls at the same step each time.
    ticks = itertools.count()
    monkeypatch.setattr(budget, "perf_counter", lambda: float(next(ticks)))
    cut = solve(problem, BRIEF, time_limit=glances)
    assert cut.status == "time_limit"
    assert cut.lower_bound <= whole.cost


def test_a_fair_plan_comes_before_any_linear_programme():
    result = solve(grocer(1, products=200, weeks=16, load=0.5), target_gap=0.005)
    costs = {step.stage: step.objective for step in result.history}
    assert costs["initial annealing"] - result.cost < 0.02 * (costs["first plan"] - result.cost)


@pytest.mark.slow
def test_a_tail_that_the_hours_cannot_meet_costs_no_real_sale():
    # 100 jars a week can be filled. "real" needs them all in the 3 published weeks, and "guess"
    # sells only in the tail, at twice the price.
    shared = {"jars_per_hour": 10, "setup_cost": 0, "setup_hours": 0, "buffer_weeks": 0}
    products = (
        Product("real", (100,) * 3 + (0,) * 3, stockout_cost=1000, **shared),
        Product("guess", (0,) * 3 + (200,) * 3, stockout_cost=2000, **shared),
    )
    problem = Problem(products, (Site("one", (10.0,) * 6),), weeks=6, tail_weeks=3)
    result = solve(problem)
    assert result.plan.fills.tolist() == [[100] * 3 + [0] * 3, [0] * 3 + [100] * 3]
    assert result.cost == pytest.approx(300 * 10)


@pytest.mark.slow
def test_with_a_tail_flat_demand_fills_the_last_weeks_like_the_middle_ones():
    products = tuple(
        Product(f"{at}", (40 + at,) * 20, opening_stock=(2 + at % 9) * (40 + at))
        for at in range(120)
    )
    problem = Problem(products, (Site("one", (80.0,) * 42),), weeks=42, tail_weeks=12)
    jars = solve(problem, target_gap=0.01).plan.fills.sum(axis=0)
    assert jars[24:30].mean() == pytest.approx(jars[12:24].mean(), rel=0.15)


@pytest.mark.parametrize("good_solves", [0, 2])
@pytest.mark.slow
def test_a_solver_that_gives_up_costs_quality_and_not_the_plan(
    good_solves, unhindered, monkeypatch, caplog
):
    problem, whole = unhindered
    solves, solve_relaxation = itertools.count(), Solver.solve_relaxation

    def give_up_in_the_end(*arguments, **named):
        if next(solves) >= good_solves:
            raise SolverError("singular basis")
        return solve_relaxation(*arguments, **named)

    monkeypatch.setattr(Solver, "solve_relaxation", give_up_in_the_end)
    assert solve(problem, BRIEF).lower_bound <= whole.cost
    assert "singular basis" in caplog.text


@pytest.mark.slow
def test_a_starting_plan_keeps_fills_in_their_weeks_and_leaves_the_bound_true():
    problem = grocer(6, products=40, weeks=10)
    plain = solve(problem, BRIEF)
    earlier = np.roll(plain.plan.fills, -1, axis=1)
    steered, wanted = solve(starting_from(problem, earlier, 150, 150), BRIEF), earlier > 0
    changes = [((result.plan.fills > 0) != wanted).sum() for result in (steered, plain)]
    assert changes[0] < 0.7 * changes[1]
    # The proof stops within a share of the gap, which steadiness has widened.
    tolerance = BRIEF.replanning.bound.tolerance_of_gap * (steered.cost - steered.lower_bound)
    assert plain.lower_bound - tolerance <= steered.lower_bound <= plain.cost


@pytest.mark.parametrize(
    "change",
    [
        {"sites": (Site("closed", (0.0,) * 6),)},
        {"sites": (Site("nut-free", (40.0,) * 6, excluded_allergens=frozenset({"nuts"})),)},
        {"frozen_weeks": 6},
        {"firm_orders": (FirmOrder(0, 1, 10**6), FirmOrder(1, 2, 0))},
        {"products": (Product("unsold", (0,) * 6),)},
        {"products": (Product("free", (9,) * 6, setup_cost=0, holding_cost=0, setup_hours=0),)},
    ],
    ids=["closed", "no site", "all frozen", "firm overtime", "no demand", "no costs"],
)
def test_odd_problems_get_a_valid_plan(change):
    result = solve(replace(grocer(7, products=8, weeks=6), **change))
    assert result.lower_bound <= result.cost
    assert 0 <= result.gap <= 1
