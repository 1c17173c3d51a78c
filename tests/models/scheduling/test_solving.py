import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from models.core.budget import Budget
from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.methods import SCHEDULING
from models.scheduling import pricing
from models.scheduling import solving as scheduling
from models.scheduling.branch_and_price import branch_and_price
from models.scheduling.grasp import grasp
from models.scheduling.kernels import annealing, schedule
from models.scheduling.result import SchedulingOptions
from models.solvers import Solver, SolverError
from tests.models.scheduling.weeks import by_hand, one_week

METHODS = [method.load() for method in SCHEDULING.values()]
QUICK = SchedulingOptions(effort=0.005)


@cache
def four_weeks():
    """Unlike sites with changeover tables, too large to enumerate. The third week is empty."""
    problem, plan = one_week(3, jobs=18, sites=3, tables=True, firm=False)
    products = tuple(replace(p, forecast=p.forecast * 4) for p in problem.products)
    sites = tuple(replace(site, hours=site.hours * 4) for site in problem.sites)
    fills = (plan.fills * np.array([1, 0.9, 0, 0.8])).astype(np.int64)
    lines = (plan.lines[0], plan.lines[0], ((),) * 3, plan.lines[0])
    return replace(problem, products=products, sites=sites, weeks=4), Plan(fills, lines)


@cache
def by_grasp():
    return scheduling.solve(*four_weeks(), Budget(), grasp, QUICK)


def answer(result):
    return result.plan.lines, result.objectives, result.bounds, result.columns, result.improvements


@pytest.mark.parametrize("method", METHODS)
def test_the_result_is_the_same_on_any_cores_and_week_by_week(method):
    problem, plan = four_weeks()
    alone = scheduling.solve(problem, plan, Budget(threads=1), method, QUICK)
    budget = Budget(threads=3, on_progress=lambda progress: None)
    assert answer(scheduling.solve(problem, plan, budget, method, QUICK)) == answer(alone)

    def one_by_one(tasks, budget):
        sent = pickle.loads(pickle.dumps(tasks))
        return pickle.loads(pickle.dumps([scheduling.solve_week(t, budget) for t in sent])), 0.0

    by_week = scheduling.solve(problem, plan, Budget(), method, QUICK, one_by_one)
    assert answer(by_week) == answer(alone)
    assert alone.objectives == pytest.approx(evaluate(problem, alone.plan).hours_used.sum(axis=0))
    assert alone.objectives[2] == alone.bounds[2] == 0


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seconds", [0, 0.003, 0.03])
def test_any_time_limit_leaves_a_valid_plan_and_true_bounds(method, seconds):
    problem, plan = four_weeks()
    best = by_grasp()
    endless = SchedulingOptions(effort=1e6, pricing="milp")
    result = scheduling.solve(problem, plan, Budget(seconds, target_gap=0), method, endless)
    evaluate(problem, result.plan).require_valid()
    assert (np.array(result.bounds) <= np.minimum(best.objectives, result.objectives) + 1e-6).all()
    assert result.bounds[0] > 0
    assert all(bound is None or bound >= 0 for bound in result.lp_bounds)


def test_a_failing_solver_costs_the_proof_but_not_the_plan(monkeypatch, caplog):
    def fail(*_):
        raise SolverError("numerical trouble")

    monkeypatch.setattr(Solver, "solve_relaxation", fail)
    problem, plan = four_weeks()
    result = scheduling.solve(problem, plan, Budget(), branch_and_price, QUICK)
    evaluate(problem, result.plan).require_valid()
    assert result.bounds[0] < result.objectives[0]
    assert "week 1" in caplog.text
    assert "numerical trouble" in caplog.text


def test_progress_ends_at_the_result():
    reports = []
    result = scheduling.solve(*four_weeks(), Budget(on_progress=reports.append), options=QUICK)
    assert reports[-1].objective == pytest.approx(sum(result.objectives))
    assert [report.bound for report in reports] == sorted(report.bound for report in reports)


@pytest.mark.parametrize("method", METHODS)
def test_equal_totals_are_spread_by_the_hours_of_each_site(method):
    # Twenty jobs of 2 hours on sites of 50, 25 and 25 hours: all at 40%.
    problem = by_hand([(1.75, "")] * 20, hours=[50, 25, 25])
    lopsided = Plan(problem.demand, ((tuple(range(20)), (), ()),))
    result = scheduling.solve(problem, lopsided, Budget(), method)
    assert evaluate(problem, result.plan).hours_used[:, 0] == pytest.approx([20, 10, 10])


@pytest.mark.parametrize("method", METHODS)
def test_firm_orders_get_no_overtime_that_could_be_avoided(method):
    # All fourteen on the fast site would take the fewest hours, but only eight fit there.
    orders = tuple(FirmOrder(job, 0, 200) for job in range(14))
    problem = by_hand([(2, "")] * 14, hours=[10, 40], speeds=[2, 1], firm_orders=orders)
    overtime = Plan(problem.demand, ((tuple(range(14)), ()),))
    result = scheduling.solve(problem, overtime, Budget(), method, QUICK)
    assert result.objectives == pytest.approx([8 * 1.25 + 6 * 2.25])
    assert result.bounds[0] <= result.objectives[0]


def test_nothing_is_compiled_after_the_warm_up():
    scheduling.warm_up()
    scheduling.solve(*four_weeks(), Budget(), options=QUICK)
    scheduling.solve(*one_week(1, jobs=15, tables=False), Budget(), branch_and_price, QUICK)
    for kernel in annealing.anneal, schedule.complete, pricing.shortest_walks, pricing.extend_lines:
        assert len(kernel.signatures) == 1
