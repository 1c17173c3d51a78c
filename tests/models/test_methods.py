from dataclasses import replace

import pytest

from models import planning
from models.core.budget import Budget, MethodError
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder, Problem, Product, Site
from models.methods import LOT_SIZING, SCHEDULING, Methods
from tests.models.cases import tiny_plant
from tests.models.starts import starting_from

# One fill of 10 in the first week, with 5 held for a week, is the cheapest plan: 200 + 5 * 0.04.
PROBLEM = Problem(
    (Product("a", (5, 5), buffer_weeks=0),), (Site("one", (8.0, 8.0)),), weeks=2, smoothing_cost=0
)
WITH_A_SECOND_FILL = starting_from(PROBLEM, [[0, 5]], 0, 1000)


@pytest.mark.parametrize("name", LOT_SIZING)
def test_a_method_keeps_to_a_starting_plan_only_if_the_registry_says_so(name):
    solution = planning.solve(WITH_A_SECOND_FILL, Methods(name), Budget())

    fills = [[5, 5]] if LOT_SIZING[name].heeds_stability else [[10, 0]]
    assert (solution.lots.method, solution.scheduled.plan.fills.tolist()) == (name, fills)
    assert not evaluate(PROBLEM, solution.scheduled.plan).faults


@pytest.mark.parametrize(
    "methods", [*map(Methods, LOT_SIZING), *(Methods(scheduling=name) for name in SCHEDULING)]
)
def test_overtime_goes_to_an_open_site_though_a_closed_one_would_need_no_deep_clean(methods):
    products = tuple(Product(sku, (5,), allergens=frozenset({sku})) for sku in "ab")
    sites = Site("closed", (0.0,)), Site("full", (1.0,))
    orders = FirmOrder(0, 0, 300), FirmOrder(1, 0, 300)
    problem = Problem(products, sites, weeks=1, firm_orders=orders)

    closed, full = planning.solve(problem, methods, Budget()).scheduled.plan.lines[0]

    assert (closed, sorted(full)) == ((), [0, 1])


def test_steadiness_that_widens_the_gap_is_not_reported_as_reaching_the_target():
    lots = planning.size_lots(WITH_A_SECOND_FILL, Methods(), Budget())

    assert (lots.cost, lots.lower_bound, lots.steadiness_cost) == pytest.approx((400, 200.2, 199.8))
    assert lots.status == "work_limit"


@pytest.mark.parametrize("name", [name for name in SCHEDULING if SCHEDULING[name].total_hours_only])
def test_a_method_that_cannot_do_the_job_says_what_can(name):
    problem = replace(PROBLEM, schedule_objective="makespan")
    with pytest.raises(MethodError, match='use "auto" or "grasp"'):
        planning.size_lots(problem, Methods(scheduling=name), Budget())


@pytest.mark.parametrize("name", ["milp", "woi", "vnd_obj", "vnd_diff", "relax_and_fix"])
def test_scheduling_keeps_the_rules_of_the_plant_and_adds_cost_only_to_spare_overtime(name):
    for problem in map(tiny_plant, range(20, 25)):
        lots = planning.size_lots(problem, Methods(name), Budget())
        solution = planning.schedule(problem, lots, Methods(name), Budget())

        plans = lots.plan, solution.scheduled.plan
        before, after = (evaluate(problem, plan).require_valid() for plan in plans)
        assert (lots.cost, solution.lots.cost) == (before.cost.total, after.cost.total)
        was, now = ((one.hours_used - problem.most_hours).clip(0).sum() for one in (before, after))
        assert after.cost.total <= before.cost.total + 1e-6 or now < was
