from dataclasses import replace

import numpy as np
import pytest

from models import planning
from models.core.budget import Budget
from models.core.problem import FirmOrder, Problem, Product, Site
from models.lot_sizing.params import LotSizingOptions
from models.methods import Methods
from models.previous_plan.changes import CHANGES, count_changes
from models.previous_plan.steadiness import Stability
from models.scheduling.solving import solve_weeks
from models.what_if.replanning import Policy, as_carried_out, replan_weekly
from models.what_if.sales import invent_actuals
from tests.models.cases import grocer

BUDGET = Budget(target_gap=0.05, threads=1)
WOI = Methods("woi")
WEEKLY = Methods("woi", lot_sizing_options=LotSizingOptions(woi_cover_weeks={"C": 1}))


def test_a_surprise_loses_sales_until_the_frozen_week_has_passed():
    # Ten jars a week and a week's buffer, filled weekly. Customers ask for 35 in the second week,
    # when 20 are there. The third week's fill of 10 is frozen, so the fourth restores the buffer.
    product = Product("oats", (10,) * 12, opening_stock=20)
    outlook = Problem((product,), (Site("one", (8.0,) * 8),), weeks=8, frozen_weeks=1)
    actuals = np.array([[10, 35, 12, 10, 10]])
    policy = Policy(outlook, 4, WEEKLY)

    replans = replan_weekly(policy, actuals, BUDGET)

    _, plan, evaluation = as_carried_out(policy, actuals, replans)
    assert plan.fills.tolist() == [[0, 10, 10, 20, 10]]
    assert evaluation.require_valid().stock.lost_sales.tolist() == [[0, 15, 2, 0, 0]]


@pytest.mark.parametrize("method", ["decomposition", "woi"])
def test_no_plan_sees_the_actuals_of_its_own_week_or_later(method):
    outlook = grocer(1, products=6, weeks=9, smoothing_cost=0.0)
    policy = Policy(outlook, 6, Methods(method), Stability(5.0, 3), adaptation=0.3)
    actuals = outlook.demand[:, :4]
    surge = actuals * np.array([1, 1, 9, 9])

    calm, surprised = (replan_weekly(policy, demand, BUDGET) for demand in (actuals, surge))

    is_same = [
        (one.plan.fills == other.plan.fills).all() and one.plan.lines == other.plan.lines
        for one, other in zip(calm, surprised, strict=True)
    ]
    assert is_same == [True, True, True, False]


def test_the_first_plan_is_that_of_an_ordinary_run():
    outlook = grocer(2, products=8, weeks=10, rich=True)
    sites = tuple(replace(site, hours=site.hours[:9]) for site in outlook.sites)
    ordinary = planning.solve(replace(outlook, weeks=9, sites=sites), WOI, BUDGET).scheduled.plan

    first, _ = replan_weekly(Policy(outlook, 9, WOI), outlook.demand[:, :2], BUDGET)

    assert (first.plan.fills == ordinary.fills).all()
    assert first.plan.lines[:3] == ordinary.lines[:3]


def test_frozen_fills_holidays_late_bulk_and_firm_orders_keep_their_calendar_weeks():
    outlook = grocer(3, products=8, weeks=12, rich=True)  # closed in week 8
    late = replace(outlook.products[0], opening_stock=0, available_from=6)
    orders = (*(o for o in outlook.firm_orders if o.product), FirmOrder(1, 7, 13))
    outlook = replace(outlook, products=(late, *outlook.products[1:]), firm_orders=orders)
    actuals = invent_actuals(outlook.demand[:, :9], 0.4, 0.5, seed=1)
    policy = Policy(outlook, 4, WOI)

    replans = replan_weekly(policy, actuals, BUDGET)

    plan = as_carried_out(policy, actuals, replans)[1]
    for week, replan in enumerate(replans[:-2]):
        assert (replan.plan.fills[:, :3] == plan.fills[:, week : week + 3]).all()
        assert [*map(set, replan.plan.lines[2])] == [*map(set, plan.lines[week + 2])]
    assert np.flatnonzero(plan.fills[0])[0] == 6
    assert plan.fills[1, 7] == 13
    assert not plan.fills[:, 8].any()


def test_the_deep_cleans_that_were_carried_out_are_priced():
    # Each week, one site fills two products that need a deep clean between them.
    products = tuple(Product(one, (10,) * 4, allergens=frozenset({one})) for one in ("egg", "soy"))
    outlook = Problem(products, (Site("one", (8.0,) * 4),), weeks=4, deep_clean_cost=38)
    policy, actuals = Policy(outlook, 3, WEEKLY), outlook.demand[:, :2]

    *_, evaluation = as_carried_out(policy, actuals, replan_weekly(policy, actuals, BUDGET))

    assert evaluation.cost.terms["deep_clean_cost"].tolist() == [38, 38]


def test_a_stability_cost_keeps_the_near_fills_in_their_weeks():
    outlook = grocer(4, products=8, weeks=13, smoothing_cost=0.0)
    actuals = invent_actuals(outlook.demand[:, :6], 0.5, 0.5, seed=1)

    def changes(stability_cost):
        policy = Policy(outlook, 8, Methods("decomposition"), Stability(stability_cost, 4))
        fills = [replan.plan.fills for replan in replan_weekly(policy, actuals, BUDGET)]
        counts = [count_changes(*fills[at : at + 2], range(4)) for at in range(5)]
        return sum(count.total() - count["kept"] for count in counts)

    assert changes(1e8) == 0 < changes(0)


@pytest.mark.parametrize(("stability", "weeks"), [(Stability(0, 2), 2), (Stability(None, 2), 4)])
def test_a_week_is_scheduled_in_full_before_its_order_is_kept(stability, weeks, monkeypatch):
    outlook, counts = replace(grocer(4, products=4, weeks=6), frozen_weeks=1), []

    def counting(tasks, budget):
        counts.append(len(tasks))
        return solve_weeks(tasks, budget)

    monkeypatch.setattr("models.what_if.replanning.solve_weeks", counting)
    replan_weekly(Policy(outlook, 6, WOI, stability), outlook.demand[:, :1], BUDGET)

    assert counts == [weeks]


def test_a_fill_is_kept_moved_dropped_or_added():
    previous = np.array([[5, 0, 5, 0, 0, 0], [0, 0, 5, 0, 0, 0], [0, 0, 0, 5, 0, 0], [0] * 6])
    fills = np.array([[0, 9, 0, 0, 5, 0], [0, 0, 0, 5, 0, 0], [0] * 6, [0, 0, 5, 0, 0, 5]])

    assert count_changes(previous, fills, range(1, 3)) == dict.fromkeys(CHANGES, 1)
    assert count_changes(previous, fills, range(3, 4)) == {"moved": 1}
