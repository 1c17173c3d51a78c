from dataclasses import replace

import numpy as np
import pytest

from models.core.evaluate import InvalidPlanError, evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder, Problem, Product, Site
from tests.models.brute_force import brute_force
from tests.models.cases import tiny_plant, tiny_problem

NUTS = Product("nuts", (10, 10), jars_per_hour=10, allergens=frozenset({"nuts"}))
RICE = Product("rice", (10, 10), jars_per_hour=20)
SITES = (Site("big", (8.0,)), Site("nut-free", (2.0,), excluded_allergens=frozenset({"nuts"})))


def one_week(jars, lines, nuts=NUTS, **fields):
    problem = Problem((nuts, RICE), SITES, 1, **fields)
    return evaluate(problem, Plan(np.array(jars)[:, None], (lines,)))


def test_jobs_start_after_their_changeover():
    # 0.25 to set up, 3 hours of nuts, 1.5 to clean, 1 hour of rice.
    result = one_week((30, 20), ((0, 1), ())).require_valid()
    assert [(j.position, j.start_hour, j.end_hour) for j in result.jobs] == [
        (1, 0.25, 3.25),
        (2, 4.75, 5.75),
    ]
    assert result.deep_cleans == 1
    assert result.hours_used.tolist() == [[5.75], [0]]


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"firm_orders": (FirmOrder(0, 0, 0),)}, "differs from its firm order"),
        ({"firm_orders": (FirmOrder(0, 0, 31),)}, "differs from its firm order"),
        ({"frozen_weeks": 1}, "in a frozen week"),
        ({"nuts": replace(NUTS, available_from=1)}, "before its bulk"),
        ({"nuts": replace(NUTS, min_lot=31)}, "lot size"),
        ({"nuts": replace(NUTS, max_lot=29)}, "lot size"),
        ({"nuts": replace(NUTS, lot_multiple=4)}, "lot size"),
        ({"nuts": replace(NUTS, max_cover_weeks=1)}, "cover limit"),  # 20 left; the limit is 11
        ({"fill_rates": {(0, 0): 3.8}}, "in overtime"),  # 0.25 + 30 / 3.8 = 8.14 hours
    ],
)
def test_each_broken_rule_is_named(fields, fault):
    (found,) = one_week((30, 0), ((0,), ()), **fields).faults
    assert found.startswith("nuts in week 1")
    assert fault in found


@pytest.mark.parametrize("lines", [((), ()), ((1,), (1,)), ((0, 1), ())])
def test_every_fill_is_exactly_one_job(lines):
    with pytest.raises(InvalidPlanError, match="exactly once"):
        one_week((0, 20), lines).require_valid()


def test_a_job_keeps_to_its_allowed_and_firm_sites():
    assert "may not be filled at nut-free" in one_week((1, 0), ((), (0,))).faults[0]
    elsewhere = one_week((0, 20), ((1,), ()), firm_orders=(FirmOrder(1, 0, 20, site=1),))
    assert elsewhere.faults == ("rice in week 1 may not be filled at big",)


@pytest.mark.parametrize(
    ("hours", "named", "is_valid"), [(1.0, None, False), (1.0, 1, True), (0.0, None, True)]
)
def test_a_closed_site_takes_an_order_that_names_it_or_has_no_open_one(hours, named, is_valid):
    sites = Site("other", (hours,)), Site("closed", (0.0,))
    problem = Problem((RICE,), sites, 1, firm_orders=(FirmOrder(0, 0, 100, named),))
    faults = evaluate(problem, Plan(np.array([[100]]), (((), (0,)),))).faults
    assert faults == (() if is_valid else ("rice in week 1 may not be filled at closed",))


def test_a_firm_order_is_exempt_but_its_overtime_shuts_out_other_fills():
    strict = replace(NUTS, max_lot=6, lot_multiple=6, max_cover_weeks=1, available_from=1)
    fields = {"nuts": strict, "firm_orders": (FirmOrder(0, 0, 100),)}
    assert one_week((100, 20), ((0,), (1,)), **fields).faults == ()
    assert one_week((100, 20), ((1, 0), ()), **fields).faults == (
        "rice in week 1 is at big, which is in overtime",
    )


def test_seven_jobs_of_three_tenths_fit_in_two_point_one_hours():
    products = tuple(Product(str(i), (3,), jars_per_hour=10, setup_hours=0) for i in range(7))
    problem = Problem(products, (Site("S", (2.1,)),), 1)
    assert evaluate(problem, Plan(problem.demand, ((tuple(range(7)),),))).faults == ()


@pytest.mark.parametrize("seed", range(40))
def test_the_evaluator_agrees_with_brute_force(seed):
    problem = tiny_problem(seed)
    best = brute_force(problem, deep_cleans=True)
    result = evaluate(problem, best.plan).require_valid()
    cleaning = problem.deep_clean_cost * result.deep_cleans
    assert result.cost.total + cleaning == pytest.approx(best.cost)


@pytest.mark.parametrize("seed", range(40))
def test_the_best_plan_of_a_plant_costs_what_brute_force_says(seed):
    problem = tiny_plant(seed)
    best = brute_force(problem)

    assert evaluate(problem, best.plan).require_valid().cost.total == pytest.approx(best.cost)
