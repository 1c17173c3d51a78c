from functools import cache

import pytest

from models.core.budget import Budget
from models.core.evaluate import evaluate
from models.methods import SCHEDULING
from models.scheduling import subsets
from models.scheduling.grasp import NEIGHBOURHOODS
from models.scheduling.result import SchedulingOptions
from models.scheduling.solving import solve
from tests.models.scheduling.weeks import all_work, one_week, rank_of, ranks

SEEDS = range(40)
OBJECTIVES = ("total_hours", "makespan")


@cache
def work(seed):
    return all_work(one_week(seed)[0])


@cache
def case(seed, objective="total_hours"):
    problem, plan = one_week(seed, schedule_objective=objective)
    return problem, plan, min(ranks(problem, work(seed)))


def solved(problem, plan, method, solver="glpk", **options):
    budget = Budget(target_gap=0, threads=1, solver=solver)
    result = solve(
        problem,
        plan,
        budget,
        SCHEDULING[method].load(),
        SchedulingOptions(**{"effort": 0.03} | options),
    )
    evaluate(problem, result.plan).require_valid()
    rank = rank_of(problem, result.plan)
    assert result.objectives[0] == pytest.approx(rank.objective, abs=1e-5)
    assert rank <= rank_of(problem, plan)
    return result, rank


def close(expected):
    return pytest.approx(expected, abs=2e-5, rel=0)


def test_the_seeded_cases_hold_every_feature_and_leave_work_to_do():
    problems, plans, best = zip(*map(case, SEEDS), strict=True)
    assert sum(bool(problem.changeovers) for problem in problems) >= 5
    assert sum(bool(problem.firm_sites) for problem in problems) >= 5
    assert sum(not problem.rates.all() for problem in problems) >= 5
    assert sum(problem.allergen_rule == "any_difference" for problem in problems) >= 5
    assert sum(rank.overtime > 0 for rank in best) >= 2
    starts = map(rank_of, problems, plans)
    assert sum(start[:4] > rank[:4] for start, rank in zip(starts, best, strict=True)) >= 20


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", SEEDS)
def test_auto_proves_the_optimum_with_the_most_even_loads(seed, objective):
    problem, plan, best = case(seed, objective)
    result, rank = solved(problem, plan, "auto")
    assert rank == close(best)
    assert result.bounds == result.objectives


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", SEEDS)
def test_auto_finds_the_optimum_by_its_route_for_large_weeks(seed, objective, monkeypatch):
    monkeypatch.setattr(subsets, "is_small", lambda week: False)
    problem, plan, best = case(seed, objective)
    result, rank = solved(problem, plan, "auto")
    assert rank[:4] == close(best[:4])
    assert result.bounds[0] <= best.objective + 1e-6
    if objective == "total_hours" or not best.overtime:
        assert result.bounds == result.objectives


@pytest.mark.parametrize("seed", SEEDS)
def test_branch_and_price_proves_the_optimum(seed):
    problem, plan, best = case(seed)
    result, rank = solved(problem, plan, "branch_and_price")
    assert rank == close(best)
    assert result.bounds == result.objectives


@pytest.mark.parametrize("seed", SEEDS)
def test_column_generation_brackets_the_optimum(seed):
    problem, plan, best = case(seed)
    result, rank = solved(problem, plan, "column_generation")
    assert result.lp_bounds[0] - 1e-6 <= result.bounds[0] <= best.objective + 1e-6
    assert rank[:4] == close(best[:4])


@pytest.mark.parametrize("objective", OBJECTIVES)
@pytest.mark.parametrize("seed", SEEDS)
def test_grasp_finds_the_optimum(seed, objective):
    problem, plan, best = case(seed, objective)
    result, rank = solved(problem, plan, "grasp")
    assert rank[:4] == close(best[:4])
    assert result.bounds[0] <= best.objective + 1e-6


def test_grasp_counts_the_improvements_of_the_neighbourhoods_it_was_given():
    problem, plan = one_week(2, jobs=24, sites=4)
    seven = tuple(NEIGHBOURHOODS)[:7]
    result, _ = solved(problem, plan, "grasp", neighbourhoods=seven[::-1])
    assert set(result.improvements) == set(seven)
    assert all(result.improvements.values())


@pytest.mark.parametrize("method", ["column_generation", "branch_and_price"])
@pytest.mark.parametrize("seed", range(6))
def test_both_pricers_and_both_solvers_give_the_same_lp_bound(seed, method):
    problem, plan = one_week(seed, jobs=6)
    usual, _ = solved(problem, plan, method)
    by_milp, _ = solved(problem, plan, method, pricing="milp")
    on_highs, _ = solved(problem, plan, method, solver="highs")
    assert by_milp.lp_bounds == close(usual.lp_bounds)
    assert on_highs.lp_bounds == close(usual.lp_bounds)


@pytest.mark.parametrize("seed", range(12))
def test_branch_and_price_agrees_with_the_subsets_beyond_brute_force(seed):
    problem, plan = one_week(seed, jobs=11, sites=3)
    result, rank = solved(problem, plan, "branch_and_price")
    assert rank[:4] == close(solved(problem, plan, "auto")[1][:4])
    assert result.bounds == result.objectives


@pytest.mark.parametrize("seed", range(12))
def test_one_site_is_proven_by_cutting_subtours(seed, monkeypatch):
    problem, plan = one_week(seed, jobs=12, sites=1, tables=True)
    _, best = solved(problem, plan, "auto")
    monkeypatch.setattr(subsets, "is_small", lambda week: False)
    monkeypatch.setattr("models.scheduling.incumbent.Incumbent._anneal", lambda *_: None)
    result, rank = solved(problem, plan, "auto")
    assert rank == close(best)
    assert result.bounds == result.objectives
