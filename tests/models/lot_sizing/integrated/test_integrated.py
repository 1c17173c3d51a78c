from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget, MethodError
from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import ChangeoverKey, Problem, Product, Site
from models.lot_sizing import milp as sequential
from models.lot_sizing.integrated import milp, relax_and_fix
from models.lot_sizing.integrated.order import keep_order
from models.lot_sizing.milp.model import Model, Outcome
from models.lot_sizing.params import LotSizingOptions
from models.scheduling import solving as scheduling
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_plant, tiny_problem

EXACTLY = Budget(target_gap=0)
METHODS = [milp, relax_and_fix]


def with_cleans(problem, plan):
    result = evaluate(problem, plan).require_valid()
    return result.cost.total + problem.deep_clean_cost * result.deep_cleans


def nuts_and_oats(**fields):
    """Both are needed in the second week. Holding a week's ten jars costs 10, and a clean 38."""
    products = tuple(
        Product(name, (0, 10), allergens=frozenset({name}), holding_cost=1, buffer_weeks=0)
        for name in ("nuts", "oats")
    )
    return Problem(products, (Site("S", (8, 8)),), 2, **{"smoothing_cost": 0} | fields)


@pytest.fixture
def steps_only(monkeypatch):
    monkeypatch.setattr(relax_and_fix, "polish", lambda *_: None)


@pytest.mark.parametrize(
    ("solver", "seed"), [*(("glpk", s) for s in range(40)), *(("highs", s) for s in range(40, 48))]
)
def test_the_milp_equals_brute_force_over_cost_plus_deep_cleans(solver, seed):
    problem = tiny_problem(seed, **{"sites": 1, "deep_clean_hours": 0.25} if seed % 2 else {})
    result = milp.solve(problem, replace(EXACTLY, solver=solver), LotSizingOptions())
    optimum = brute_force(problem, deep_cleans=True).cost
    assert with_cleans(problem, result.plan) == pytest.approx(optimum, abs=1e-5)
    assert result.history[-1].bound == pytest.approx(optimum, abs=1e-5)
    assert result.lower_bound is None  # since that bound is not one on the cost


@pytest.mark.parametrize("method", METHODS)
def test_deciding_together_beats_sizing_lots_and_then_scheduling(method):
    problem = nuts_and_oats()
    lots = sequential.solve(problem, EXACTLY, LotSizingOptions())
    assert with_cleans(problem, scheduling.solve(problem, lots.plan, EXACTLY).plan) == 400 + 38
    assert with_cleans(problem, method.solve(problem, EXACTLY, LotSizingOptions()).plan) == 400 + 10


@pytest.mark.parametrize(
    "table", [{}, {ChangeoverKey(None, None, 0): 0.3}], ids=["runs", "periods"]
)
def test_an_idle_micro_period_does_not_erase_a_deep_clean(table):
    # Both must be filled in the second week. With the clean, 1.8 hours leave no time for both.
    problem = nuts_and_oats(frozen_weeks=1, changeovers=table)
    for hours, fills, cleans in ((8, 2, 1), (1.75, 1, 0)):
        case = replace(problem, sites=(Site("S", (hours, hours)),))
        plan = milp.solve(case, EXACTLY, LotSizingOptions(micro_periods=3)).plan
        assert (np.count_nonzero(plan.fills), evaluate(case, plan).deep_cleans) == (fills, cleans)


@pytest.mark.parametrize("seed", range(12))
def test_both_formulations_of_the_order_agree(seed):
    # A row that repeats a product's usual set-up changes nothing but the formulation.
    plain = tiny_problem(seed, products=4, weeks=2, changeovers={}, deep_clean_hours=0.5)
    row = {ChangeoverKey(None, None, 0): plain.products[0].setup_hours}
    by_runs, by_periods = (
        with_cleans(plain, milp.solve(problem, EXACTLY, LotSizingOptions(micro_periods=2)).plan)
        for problem in (plain, replace(plain, changeovers=row))
    )
    assert by_runs == pytest.approx(by_periods)


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_for_too_few_micro_periods_is_not_published(method):
    # Cleans are free, so the best plan fills both when needed. One micro-period forbids that.
    problem = nuts_and_oats(deep_clean_cost=0)
    free, narrow = (
        method.solve(problem, EXACTLY, LotSizingOptions(micro_periods=n)) for n in (None, 1)
    )
    assert (free.cost, free.lower_bound) == pytest.approx((400, 400))
    assert (narrow.cost, narrow.lower_bound, narrow.history[-1].bound) == (410, None, None)


@pytest.mark.usefixtures("steps_only")
@pytest.mark.parametrize(("window", "overlap"), [(1, 0), (2, 0), (2, 1), (9, 3)])
def test_the_steps_give_valid_plans_under_every_rule(window, overlap):
    options = LotSizingOptions(window_weeks=window, overlap_weeks=overlap)
    for problem in map(tiny_problem, range(10 * window, 10 * window + 12)):
        result = relax_and_fix.solve(problem, EXACTLY, options)
        optimum = brute_force(problem, deep_cleans=True).cost
        assert (
            result.history[-1].bound - 1e-5 <= optimum <= with_cleans(problem, result.plan) + 1e-5
        )


@pytest.mark.usefixtures("steps_only")
def test_the_steps_alone_come_close_to_the_sequential_optimum():
    problem = grocer(1, products=15, weeks=12, load=0.3, smoothing_cost=0)
    best = sequential.solve(problem, Budget(), LotSizingOptions())
    result = relax_and_fix.solve(problem, Budget(), LotSizingOptions())
    assert evaluate(problem, result.plan).require_valid().cost.gap(best.lower_bound) < 0.02


@pytest.mark.usefixtures("steps_only")
def test_a_step_that_finds_nothing_is_filled_by_rule(monkeypatch):
    solve = Model.solve

    def failing(model, *arguments):
        return Outcome() if model.scope.relaxed_from in (3, 4) else solve(model, *arguments)

    monkeypatch.setattr(Model, "solve", failing)
    problem = grocer(1, products=12, weeks=8, load=0.2, smoothing_cost=0)
    result = relax_and_fix.solve(problem, Budget(), LotSizingOptions())
    assert result.plan.fills[:, 2:4].any()
    stock = evaluate(problem, result.plan).require_valid().stock
    assert not stock.lost_sales[~problem.too_early].any()


def test_with_no_time_relax_and_fix_still_has_a_plan():
    problem, options = grocer(2, rich=True), LotSizingOptions(micro_periods=2)
    result = relax_and_fix.solve(problem, Budget(time_limit=0), options)
    assert evaluate(problem, result.plan).faults == ()
    assert result.status == "time_limit"
    assert max(len(line) for lines in result.plan.lines[2:] for line in lines) == 2


@pytest.mark.parametrize("method", METHODS)
def test_a_large_case_is_refused_with_its_size(method):
    with pytest.raises(MethodError, match=r'400 products x 30 weeks x 5 sites .* 60,000 .*"auto"'):
        method.solve(grocer(1, 400, 30), Budget(), LotSizingOptions())
    table = {ChangeoverKey(None, product, product + 1): 1.0 for product in range(59)}
    with pytest.raises(MethodError, match="variables a week"):
        method.solve(grocer(1, 60, changeovers=table), Budget(), LotSizingOptions())


def test_scheduling_may_not_trade_a_deep_clean_for_hours():
    # On the fast site both jobs take 0.25 + 1 + 1.5 + 1 hours. Apart, they take 1.25 + 5.25.
    problem = nuts_and_oats(frozen_weeks=1)
    sites = (Site("fast", (8, 8), speed=1 / 30), Site("slow", (8, 8), speed=1 / 150))
    problem = replace(problem, sites=sites)
    plan = milp.solve(problem, EXACTLY, LotSizingOptions()).plan
    scheduled = scheduling.solve(problem, plan, EXACTLY)
    assert evaluate(problem, scheduled.plan).deep_cleans == 1
    kept = keep_order(problem, plan, scheduled, None)
    assert evaluate(problem, kept.plan).deep_cleans == 0
    assert (kept.objectives[1], kept.bounds[1]) == pytest.approx((6.5, 3.75))


@pytest.mark.parametrize(
    ("slow", "cleans"),
    [
        ({}, 0),
        ({"hours": (4, 4), "extra_hours": 2, "extra_hour_cost": 30}, 0),  # 1.25 * 30 < 38
        ({"hours": (4, 4), "extra_hours": 2, "extra_hour_cost": 31}, 1),
    ],
)
def test_a_deep_clean_stays_if_it_saves_more_in_extra_hours(slow, cleans):
    sites = (Site("fast", (8, 8), 1 / 30), replace(Site("slow", (8, 8), 1 / 150), **slow))
    assert cleans_kept(sites) == cleans


def test_a_deep_clean_stays_if_it_keeps_a_site_in_steady_work():
    assert cleans_kept((Site("fast", (8, 8), 1 / 30, min_share=0.25), Site("slow", (8, 8)))) == 1


def test_a_bound_for_cheaper_schedules_goes_when_scheduling_is_undone():
    # Both on the slow site take 6.75 hours. With extra hours they fit the fast site in less.
    fast = Site("fast", (0.1, 0.1), 1 / 30, extra_hours=8, extra_hour_cost=1)
    problem = replace(nuts_and_oats(), sites=(fast, Site("slow", (8, 8), 1 / 75)))
    apart = Plan(np.array([[0, 10], [0, 10]]), (((), ()), ((0,), (1,))))
    scheduled = scheduling.solve(problem, apart, EXACTLY)
    kept = keep_order(problem, apart, scheduled, None)
    assert scheduled.bounds[1] == pytest.approx(6.75)
    assert (kept.objectives[1], kept.bounds[1]) == pytest.approx((4, 0))


def cleans_kept(sites):
    """The method has a job on each site, and scheduling has put both on the first."""
    problem, fills = replace(nuts_and_oats(), sites=sites), np.array([[0, 10], [0, 10]])
    apart, together = (Plan(fills, (((), ()), lines)) for lines in (((0,), (1,)), ((0, 1), ())))
    scheduled = replace(scheduling.solve(problem, apart, EXACTLY), plan=together)
    return evaluate(problem, keep_order(problem, apart, scheduled, None).plan).deep_cleans


@pytest.mark.parametrize("seed", range(8))
def test_both_methods_keep_the_rules_of_the_plant_and_the_milp_is_optimal(seed):
    problem = tiny_plant(seed + 10)
    exact, stepwise = (method.solve(problem, EXACTLY, LotSizingOptions()) for method in METHODS)
    optimum = pytest.approx(brute_force(problem, deep_cleans=True).cost, abs=1e-5)
    assert with_cleans(problem, exact.plan) == optimum
    assert exact.history[-1].bound == optimum
    assert with_cleans(problem, stepwise.plan) == optimum
