from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from models.core.evaluate import evaluate
from models.core.expiry import Batch
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.demand.risk import ACCEPTED_RISK, assess
from models.explaining.advice import Advisor, aims_to_add
from models.lot_sizing.parts.fitting import fit_to_sites
from tasks.results.instructions import Instructions
from tasks.results.uncertainty import products_at_risk
from tests.models.demand import sales
from tests.models.explaining.causes import BASE, OATS, component, extra, limited

RUN = SimpleNamespace(
    first_week="2026-W52", settings=SimpleNamespace(horizon_weeks=3, firm_orders_mode="add")
)


def test_a_remedy_names_the_extra_hours_and_the_components_that_the_one_before_it_leaves():
    # Each product is 4 jars short. The site has 6 regular hours, and there are 5 lids.
    problem = replace(BASE, products=(OATS, replace(OATS, sku="rice")), frozen_weeks=1)
    problem = extra(problem, extra_hours=3, extra_hour_cost=10)
    problem = limited(component("LID", 5, per_jar={0: 1, 1: 1}), problem=problem)
    plan = Plan(np.zeros((2, 3), dtype=int), (((),),) * 3)
    risk = SimpleNamespace(
        stockout_probability=np.ones((2, 3)),
        expected_lost_sales=np.full((2, 3), 2.0),
        jars_short=np.full((2, 3), 4.0),
    )

    rows = products_at_risk(
        SimpleNamespace(problem=problem, run=RUN), plan, evaluate(problem, plan), risk
    )

    order = "To bring the chance down to 5% in 2026-W52, give a firm order for 4 jars at North in"
    assert rows["remedy"].to_list() == [
        f"{order} 2026-W52.",
        f"{order} 2026-W52. That takes extra hours that cost 20 and 3 more of LID by 2026-W52.",
    ]


def at_risk(firm_orders=(), **terms):
    """A product that has sold 100 a week, give or take 30, with three frozen weeks."""
    problem = replace(sales.problem(1, frozen_weeks=3, **terms), firm_orders=firm_orders)
    learnt = sales.learn(problem, sales.history(sales.normal([30]), forecasts=100, ahead=4))
    problem = learnt.problem
    plan = fit_to_sites(problem, np.maximum(0, problem.firm_quantity))

    def risk_of(fills):
        return assess(problem, learnt.errors, learnt.buffers, fills, replay(problem, fills))

    prepared, evaluation = SimpleNamespace(problem=problem, run=RUN), evaluate(problem, plan)
    rows = products_at_risk(prepared, plan, evaluation, risk_of(plan.fills))
    return SimpleNamespace(
        problem=problem, plan=plan, evaluation=evaluation, risk_of=risk_of, rows=rows
    )


@pytest.mark.parametrize("rules", [{}, {"min_lot": 400}, {"lot_multiple": 48, "max_lot": 150}])
@pytest.mark.parametrize("firm_orders", [(), (FirmOrder(0, 1, 96),)])
def test_the_orders_that_are_advised_end_the_risk_in_every_frozen_week(rules, firm_orders):
    found = at_risk(firm_orders, opening_stock=110, **rules)
    fills, [product] = found.plan.fills.copy(), found.problem.products
    jars = np.ceil(found.risk_of(fills).jars_short[0, :3]).astype(int)

    aims = aims_to_add(found.evaluation.stock, 0, 0, jars)
    advice = Advisor(found.problem, found.plan, found.evaluation).advise(0, aims)

    for order in advice.orders:
        assert f"{order.jars} jars at one" in found.rows["remedy"].item()
        assert product.min_lot <= order.jars <= (product.max_lot or np.inf)
        assert order.jars % product.lot_multiple == 0
        fills[0, order.week] = order.jars
    assert found.risk_of(fills).stockout_probability[0, :3].max() <= ACCEPTED_RISK + 0.005


def test_jars_that_are_to_expire_meet_any_demand_above_the_forecast_while_they_last():
    ending = {"forecast": (100,) * 3 + (0,) * 27, "opening_stock": 5000}
    assert at_risk(batches=(Batch(3, 5000),), **ending).rows.is_empty()
    assert at_risk(batches=(Batch(2, 5000),), **ending).rows["week_index"].to_list() == [2]


def test_no_lot_is_advised_against_the_chance_that_the_last_jars_sell_out():
    found = at_risk(forecast=(100,) * 3 + (0,) * 27, opening_stock=310, min_lot=500)
    assert found.rows["remedy"].item().startswith("Add no jars")


def test_advice_on_a_risk_leaves_out_the_weeks_that_no_fill_can_reach():
    problem = replace(BASE, products=(replace(OATS, release_weeks=1),), frozen_weeks=1)
    plan = fit_to_sites(problem, np.zeros((1, 3), dtype=int))
    evaluation = evaluate(problem, plan)
    advisor, say = (
        Advisor(problem, plan, evaluation),
        Instructions(problem, plan.fills, "2026-W52", ""),
    )

    def remedy(*jars):
        aims = aims_to_add(evaluation.stock, 0, 0, np.array(jars))
        return say.on_risk(0, advisor.advise(0, aims))

    assert remedy(3) == "A fill waits 1 week for its release, so none is ready before 2026-W53."
    # Of the 5 jars short by then, 2 are the first week's lost sales.
    assert remedy(3, 5).endswith("in 2026-W53, give a firm order for 3 jars at North in 2026-W52.")
