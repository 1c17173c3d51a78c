import numpy as np
import pytest

from models import planning
from models.core import Budget, Clock, Plan, Problem, Product, Site
from models.core.evaluate import evaluate
from models.explaining.mending import mend_shortages
from models.explaining.shortages import explain_shortages
from models.lot_sizing.parts.fitting import fit_to_sites
from models.lot_sizing.result import LotSizingResult
from models.methods import Methods
from tests.models.cases import tiny_plant, tiny_problem
from tests.models.explaining.causes import kit_plant, waiting_plant

SEEDS = {tiny_problem: 60, tiny_plant: 60, waiting_plant: 8, kit_plant: 15}


@pytest.mark.parametrize(("case", "seed"), [(c, s) for c in SEEDS for s in range(SEEDS[c])])
def test_a_mended_plan_is_valid_and_has_no_shortage_that_the_search_missed(case, seed):
    problem = case(seed, products=5, weeks=6, tail_weeks=0)
    start = fit_to_sites(problem, np.maximum(0, problem.firm_quantity))

    plan = mend_shortages(problem, start, Clock(60))

    evaluation = evaluate(problem, plan).require_valid()
    assert evaluation.cost.total <= evaluate(problem, start).cost.total
    assert "not_optimal" not in {one.reason for one in explain_shortages(problem, plan, evaluation)}


@pytest.mark.parametrize(("method", "jars", "hours"), [("auto", 4, 8.0), ("woi", 2, 6.0)])
def test_hours_that_scheduling_frees_go_to_a_shortage_but_not_in_a_baseline(method, jars, hours):
    # Nuts first take a clean of 2 hours, which fills the site. After rice, 2 more jars fit.
    shared = {"jars_per_hour": 1, "setup_hours": 0, "buffer_weeks": 0}
    products = (
        Product("nuts", (4,), allergens=frozenset("n"), **shared),
        Product("rice", (4,), **shared),
    )
    problem = Problem(products, (Site("one", (8.0,)),), weeks=1, deep_clean_hours=2)
    plan = Plan(np.array([[4], [2]]), (((0, 1),),))
    lots = LotSizingResult(method, "work_limit", plan, 20_400, 400, 0.98, 0.0)

    solution = planning.schedule(problem, lots, Methods(method), Budget())

    assert solution.scheduled.plan.fills.ravel().tolist() == [4, jars]
    assert solution.scheduled.objectives == pytest.approx([hours])
    assert solution.lots.cost == evaluate(problem, solution.scheduled.plan).cost.total
