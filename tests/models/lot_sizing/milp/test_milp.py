import itertools
import random
from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget, Clock, MethodError
from models.core.components import Component
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.problem import ChangeoverKey, FirmOrder, Problem, Product, Site
from models.lot_sizing import milp
from models.lot_sizing.milp.candidates import offer_whole_lots, packed
from models.lot_sizing.milp.changeovers import order_of_runs
from models.lot_sizing.milp.model import Model
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.pricing import per_product_optimum
from models.solvers import MipOptions
from tests.models.brute_force import brute_force
from tests.models.cases import PLANT_RULES, grocer, tiny_plant, tiny_problem


def solve(problem, **budget):
    result = milp.solve(problem, Budget(**{"target_gap": 0} | budget), LotSizingOptions())
    assert evaluate(problem, result.plan).require_valid().cost.total == pytest.approx(result.cost)
    return result


def item(name, forecast, allergens="", **fields):
    plain = {"jars_per_hour": 1, "setup_hours": 0, "buffer_weeks": 0, "holding_cost": 1}
    costs = {"setup_cost": 1, "stockout_cost": 100}
    return Product(name, forecast, allergens=frozenset(allergens), **plain | costs | fields)


@pytest.mark.parametrize(
    ("solver", "seed"), [*(("glpk", s) for s in range(60)), *(("highs", s) for s in range(60, 75))]
)
def test_it_finds_and_proves_the_optimum(solver, seed):
    problem = tiny_problem(seed)
    result, optimum = solve(problem, solver=solver), brute_force(problem).cost
    assert (result.cost, result.lower_bound) == pytest.approx((optimum, optimum), abs=1e-5)
    assert result.status == "target_gap"


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_model_with_nothing_relaxed_is_exact_by_itself(seed):
    problem = tiny_problem(seed)
    scope = replace(
        whole_scope(problem, deep_cleans=True),
        weeks_by_site=frozenset(range(problem.weeks)),
        always_sold=frozenset(range(len(problem.products))),
        whole_lots=True,
    )
    candidate = Model(problem, scope, "glpk", Clock(60)).solve(Clock(60), MipOptions()).candidate
    assert candidate.objective == pytest.approx(
        brute_force(problem, deep_cleans=True).cost, abs=1e-5
    )


def test_a_fill_is_not_split_between_sites():
    # 12 pooled hours would fill all 12 jars, but a site with two jobs has 6 hours for 8 jars.
    products = tuple(item(name, (4,)) for name in "abc")
    result = solve(Problem(products, (Site("S", (6,)), Site("T", (6,))), 1))
    assert (result.cost, result.lower_bound) == pytest.approx((203, 203))


def test_jars_are_not_held_back_to_look_better_on_the_buffer():
    # Holding back 4 jars would meet the safety stock at 2 + 1 each. But all 5 are sold, so the
    # one jar that can be filled costs 1 + 1, and 4 are short at 10 each.
    product = item("p", (5,), opening_stock=5, safety_stock=5, stockout_cost=2, buffer_cost=10)
    result = solve(Problem((product,), (Site("S", (1.0,)),), 1, smoothing_cost=0))
    assert (result.cost, result.lower_bound) == pytest.approx((42, 42))


def test_an_empty_job_cannot_bridge_a_long_changeover():
    # a and c are 9 hours apart, but none through b, of which a single jar is filled and held.
    products = (item("a", (2,)), item("b", (0,), holding_cost=7), item("c", (2,)))
    table = {ChangeoverKey(None, *pair): 9.0 for pair in ((0, 2), (2, 0))}
    result = solve(Problem(products, (Site("S", (5,)),), 1, changeovers=table))
    assert result.plan.fills.ravel().tolist() == [2, 1, 2]
    assert result.lower_bound == pytest.approx(3 + 7)


def test_firm_orders_may_share_one_site_in_overtime_to_free_the_other():
    products = (item("a", (4,)), item("b", (4,)), item("c", (5,)))
    orders = (FirmOrder(0, 0, 4), FirmOrder(1, 0, 4))
    result = solve(Problem(products, (Site("S", (5,)), Site("T", (5,))), 1, firm_orders=orders))
    assert result.cost == 3
    assert sorted(map(sorted, result.plan.lines[0])) == [[0, 1], [2]]


@pytest.mark.parametrize("seed", range(30))
def test_the_order_of_runs_is_the_best_permutation(seed):
    rng = random.Random(seed)
    products = tuple(
        item(str(i), (), rng.sample("abc", rng.randint(0, 2)), setup_hours=rng.choice((0, 1, 2)))
        for i in range(5)
    )
    rule = rng.choice(("carry_over", "any_difference"))
    problem = Problem(products, (Site("S", (1,)),), 1, allergen_rule=rule)

    def measures(line):
        pairs = list(itertools.pairwise((None, *line)))
        hours = sum(problem.changeover_hours(0, *pair) for pair in pairs)
        return hours, sum(problem.is_deep_clean(*pair) for pair in pairs)

    line = order_of_runs(problem, range(5))
    assert sorted(line) == list(range(5))
    assert (
        list(measures(line))
        == np.min([measures(other) for other in itertools.permutations(range(5))], axis=0).tolist()
    )


def test_with_hours_to_spare_and_no_smoothing_it_agrees_with_the_dynamic_programme():
    problem = grocer(1, products=12, load=0.1, smoothing_cost=0)
    optimum = cost_of(problem, per_product_optimum(problem)).total
    result = solve(problem)
    assert (result.cost, result.lower_bound) == pytest.approx((optimum, optimum))


def test_smoothing_evens_out_the_weeks():
    problem = Problem(
        (item("p", (10, 0, 20), setup_cost=0),), (Site("S", (40,) * 3),), 3, smoothing=0
    )
    assert solve(problem).plan.fills.tolist() == [[10, 10, 10]]
    assert solve(replace(problem, smoothing_cost=0)).plan.fills.tolist() == [[10, 0, 20]]


def test_with_no_time_for_a_plan_it_says_so_and_names_auto():
    with pytest.raises(MethodError, match=r'no plan for 50 products .* lot_sizing = "auto"'):
        solve(grocer(1, products=50), time_limit=1e-6)


def test_crates_are_rounded_without_breaking_the_smoothing_band():
    problem = grocer(3, products=30, weeks=14, load=0.4, rich=True)
    scope = whole_scope(problem)
    candidate = (
        Model(problem, scope, "glpk", Clock(60)).solve(Clock(60), MipOptions(0.05)).candidate
    )
    lines, incumbent = (
        packed(problem, candidate, range(problem.weeks), 0),
        Incumbent(problem, Budget()),
    )
    offer_whole_lots(incumbent, scope.with_lines(problem, lines), "rounding")
    cost = evaluate(problem, incumbent.plan).require_valid().cost
    assert (
        cost.gap(candidate.objective)
        < 0.03
        < cost_of(problem, candidate.fills).gap(candidate.objective)
    )


@pytest.mark.parametrize("rules", [*([rule] for rule in PLANT_RULES[1:]), PLANT_RULES], ids=str)
def test_it_proves_the_optimum_under_the_rules_of_the_plant(rules):
    for seed in range(6):
        problem = tiny_plant(seed, rules)
        result, optimum = solve(problem), brute_force(problem).cost
        assert (result.cost, result.lower_bound) == pytest.approx((optimum, optimum), abs=1e-5)


def test_extra_hours_are_bought_after_their_notice_and_where_they_beat_holding_stock():
    # 8 jars are due in the last week. Holding one costs 1 a week and an extra hour 1.5, so after
    # 2 + 2 regular hours (2) come the last week's 2 extra ones (3) and then the first week's (4).
    site = Site("S", (2.0,) * 3, extra_hours=2, extra_hour_cost=1.5, extra_notice_weeks=2)
    result = solve(Problem((item("p", (0, 0, 8), setup_cost=0),), (site,), 3, smoothing_cost=0))
    assert result.plan.fills.tolist() == [[2, 2, 4]]
    assert (result.cost, result.lower_bound) == pytest.approx((9, 9))


def test_a_site_in_overtime_pays_for_all_of_its_extra_hours():
    site = Site("S", (2.0,), extra_hours=1, extra_hour_cost=7)
    result = solve(Problem((item("p", (5,)),), (site,), 1, firm_orders=(FirmOrder(0, 0, 5),)))
    assert (result.cost, result.lower_bound) == pytest.approx((1 + 7, 1 + 7))


@pytest.mark.parametrize("is_sized", [False, True])
def test_the_extra_hours_of_given_lines_are_in_the_objective(is_sized):
    site = Site("S", (2.0,), extra_hours=3, extra_hour_cost=7)
    problem = Problem((item("p", (4,)),), (site,), 1)
    scope = Scope(np.array([[1 if is_sized else 4]]), np.array([[4]]), {0: ((0,),)})
    candidate = Model(problem, scope, "glpk", Clock(60)).solve(Clock(60), MipOptions()).candidate
    assert candidate.objective == pytest.approx(1 + 2 * 7)


def test_a_scarce_component_goes_to_the_dearer_sale_after_a_later_firm_order_has_its_share():
    # Of 5 lids, the order takes 2. The other 3 go to b, which loses 1 jar, and a loses all 4.
    products = (item("a", (4, 0)), item("b", (4, 0), stockout_cost=200), item("c", (0, 2)))
    problem = Problem(
        products,
        (Site("S", (9.0, 9.0)),),
        2,
        firm_orders=(FirmOrder(2, 1, 2),),
        smoothing_cost=0,
        components=(Component("lid", 5, lead_time_weeks=2, per_jar={0: 1, 1: 1, 2: 1}),),
        components_limit_fills=True,
    )
    result = solve(problem)
    assert result.plan.fills.tolist() == [[0, 0], [3, 0], [0, 2]]
    assert result.lower_bound == pytest.approx(2 + 200 + 400)
