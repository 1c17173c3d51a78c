from dataclasses import replace
from types import SimpleNamespace

import numpy as np

from models.core.evaluate import evaluate
from models.core.plan import Plan
from tasks.results.uncertainty import products_at_risk
from tests.models.explaining.causes import BASE, OATS, component, extra, limited


def test_a_remedy_names_the_extra_hours_and_the_components_that_the_one_before_it_leaves():
    # Each product is 4 jars short. The site has 6 regular hours, and there are 5 lids.
    problem = replace(BASE, products=(OATS, replace(OATS, sku="rice")), frozen_weeks=1)
    problem = extra(problem, extra_hours=3, extra_hour_cost=10)
    problem = limited(component("LID", 5, per_jar={0: 1, 1: 1}), problem=problem)
    plan = Plan(np.zeros((2, 3), dtype=int), (((),),) * 3)
    settings = SimpleNamespace(horizon_weeks=3, firm_orders_mode="add")
    run = SimpleNamespace(first_week="2026-W52", settings=settings)
    risk = SimpleNamespace(
        stockout_probability=np.ones((2, 3)),
        expected_lost_sales=np.full((2, 3), 2.0),
        jars_short=np.full((2, 3), 4.0),
    )

    rows = products_at_risk(
        SimpleNamespace(problem=problem, run=run), plan, evaluate(problem, plan), risk
    )

    order = "To bring the chance down to 5% in 2026-W52, give a firm order for 4 jars at North in"
    assert rows["remedy"].to_list() == [
        f"{order} 2026-W52.",
        f"{order} 2026-W52. That takes extra hours that cost 20 and 3 more of LID by 2026-W52.",
    ]
