import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import Problem, Product, Site
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.search.segments import cost_segments
from models.lot_sizing.decomposition.search.trimming import trim
from models.lot_sizing.parts.fitting import cut_overtime, fit_to_sites, places
from models.lot_sizing.parts.pricing import Pricer, per_product_optimum
from tests.models.cases import grocer


def two_weeks(hours, multiple=1, **fields):
    product = Product(
        "a", (20, 100), jars_per_hour=10, setup_hours=0, buffer_weeks=0, holding_cost=1,
        lot_multiple=multiple,
    )  # fmt: skip
    problem = Problem((product,), (Site("one", hours),), weeks=2, **fields)
    return problem, Plan(np.array([[20, 100]]), (((0,),), ((0,),)))


def trimmed(problem, plan):
    sites, spare = places(problem, plan)
    return trim(Root(problem, Budget()), plan.fills, sites, spare, False, Clock(60))[0].tolist()


@pytest.mark.parametrize(("multiple", "fills"), [(1, [45, 75]), (20, [60, 60])])
def test_jars_that_do_not_fit_are_filled_a_week_earlier(multiple, fills):
    assert trimmed(*two_weeks((10.0, 7.5), multiple, smoothing_cost=0)) == fills


def test_jars_move_until_the_weeks_are_within_the_band():
    # The first week needs at least half the jars of the second: 40 and 80.
    assert trimmed(*two_weeks((20.0, 20.0), smoothing=0.5)) == [40, 80]


def test_overtime_is_cut_where_it_costs_least():
    shared = {"jars_per_hour": 10, "setup_hours": 0, "buffer_weeks": 0}
    products = Product("dear", (50,), **shared), Product("cheap", (50,), stockout_cost=1, **shared)
    problem = Problem(products, (Site("one", (8.0,)),), weeks=1)
    plan = cut_overtime(problem, Pricer(problem), Plan(np.array([[50], [50]]), (((0, 1),),)))
    assert plan.fills.ravel().tolist() == [50, 30]


def test_each_nearest_segment_costs_what_a_replay_does():
    problem = grocer(1, products=15, weeks=12, rich=True)
    plan, pricer = fit_to_sites(problem, per_product_optimum(problem)), Pricer(problem)
    assert not evaluate(problem, plan).faults
    products, weeks = np.nonzero(places(problem, plan)[0] >= 0)
    segments, compared = cost_segments(pricer, plan.fills, products, weeks), 0
    change = segments.change.toarray()
    for fill, product in enumerate(products):
        own = np.flatnonzero((change[fill] == 1) & (np.argmax(change != 0, axis=0) == fill))
        if len(own) and set(change[:, own[0]]) <= {-1, 0, 1}:
            jars, fills = problem.products[product].lot_multiple, plan.fills.copy()
            fills[products, weeks] += (jars * change[:, own[0]]).astype(int)
            before, after = (
                pricer.costs(products[[fill]], f[[product]]) for f in (plan.fills, fills)
            )
            assert after[0] - before[0] == pytest.approx(jars * segments.cost[own[0]], abs=1e-6)
            compared += 1
    assert compared > 15
