"""Advice is carried out to the letter, and the evaluator says whether it has worked."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models.core import Plan
from models.core.evaluate import evaluate
from models.core.expiry import Batch
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.core.timetable import line_hours
from tests.models.cases import tiny_plant, tiny_problem
from tests.models.explaining.causes import (
    BASE,
    advised,
    careless_plan,
    hours,
    kit_plant,
    oats,
    plan_of,
    waiting_plant,
)

FROZEN = replace(hours(999.0, 999.0, 999.0), frozen_weeks=3)
ENDING = oats(FROZEN, forecast=(10, 10, 0, 0, 0, 0))


def some_plan(case, seed, frozen_weeks, demand_ends):
    """A problem, and a valid plan for it that takes no care over shortages."""
    problem = case(seed, products=3, weeks=6, frozen_weeks=frozen_weeks)
    if demand_ends:
        ended = (replace(p, forecast=p.forecast[:4] + (0,) * 4) for p in problem.products)
        problem = replace(problem, products=tuple(ended))
    return problem, careless_plan(problem, seed)


def carried_out(problem, plan, product, advice):
    """The input with the advice in it, and the plan with the orders put into their lines."""
    fills, lines = plan.fills.copy(), [list(by_site) for by_site in plan.lines]
    # The others stay where they are, even if the added hours open a closed site.
    site_of = {(job.product, job.week): job.site for job in evaluate(problem, plan).jobs}
    firm = {(order.product, order.week): order for order in problem.firm_orders}
    firm = {at: replace(order, site=site_of.get(at)) for at, order in firm.items()}
    more_hours = np.zeros_like(problem.hours)
    everyone = {product: advice, **advice.parts}
    orders = ((at, *order) for at, own in everyone.items() for order in own.orders)
    for product, week, jars, site, hours_missing, _ in orders:
        firm[product, week] = FirmOrder(product, week, jars, site)
        fills[product, week] = jars
        more_hours[site, week] += max(0, hours_missing)
        lines[week] = [tuple(job for job in line if job != product) for line in lines[week]]
        line = lines[week][site]
        lines[week][site] = min(
            ((*line[:at], product, *line[at:]) for at in range(len(line) + 1)),
            key=lambda order: line_hours(problem, week, site, order, fills[:, week]),
        )
    products, components = list(problem.products), {one.name: one for one in problem.components}
    for at, own in everyone.items():
        products[at] = replace(products[at], **own.rules)
    for name, units, week, *_ in advice.deliveries:
        components[name] = components[name].with_receipts(week, np.array([units]))
    sites = zip(problem.sites, (problem.hours + more_hours).tolist(), strict=True)
    problem = replace(
        problem,
        firm_orders=tuple(firm.values()),
        products=tuple(products),
        components=tuple(components.values()),
        sites=tuple(replace(site, hours=tuple(own)) for site, own in sites),
    )
    return problem, Plan(fills, tuple(map(tuple, lines)))


def never_sold(problem, product, fills):
    weeks = problem.weeks + 100
    fills = np.tile(np.pad(fills, (0, 100)), (len(problem.products), 1))
    stock = problem.opening_stock.tolist()
    pairs = zip(problem.products, stock, strict=True)
    products = tuple(replace(one, opening_stock=jars, batches=()) for one, jars in pairs)
    return replay(replace(problem, products=products, weeks=weeks), fills).closing[product, -1]


def check_hours_and_components(changed, plan, mended, advice):
    after = evaluate(changed, mended)
    for order in advice.all_orders:
        at = order.site, order.week
        assert after.hours_used[at] <= changed.most_hours[at] + 1e-6
    for limit in changed.component_limits:
        more = limit.used(mended.fills) > limit.used(plan.fills)
        assert (limit.used(mended.fills) <= limit.supply + 1e-6)[more].all()


def check(problem, plan, found):
    product, advice = found.product, found.advice
    changed, mended = carried_out(problem, plan, product, advice)
    after, ordered = evaluate(changed, mended), [order.week for order in advice.orders]

    assert found.week in advice.weeks
    assert not after.stock.lost_sales[product, advice.weeks].any()
    for week in advice.weeks if found.kind == "thin_buffer" else ():
        if after.stock.shortfall[product, week]:  # only where one jar more would never be sold
            assert week >= advice.unsold_from
            kept = mended.fills[product] * (
                (np.arange(problem.weeks) <= week) | problem.is_firm[product]
            )
            one_more = kept + (np.arange(problem.weeks) == week)
            assert never_sold(problem, product, one_more) > never_sold(problem, product, kept)

    # The next run sizes the product's other fills anew, so only theirs may be beyond the cover.
    sku = problem.products[product].sku
    assert all(fault.startswith(sku) and "cover" in fault for fault in after.faults)
    check_hours_and_components(changed, plan, mended, advice)

    # Firm orders are exempt from the rules for a lot, so judge them as chosen fills.
    as_chosen = evaluate(replace(changed, firm_orders=(), frozen_weeks=0), mended).faults
    about_orders = tuple(f"{sku} in week {week + 1} " for week in ordered)
    assert not [fault for fault in as_chosen if fault.startswith(about_orders)]

    stays = problem.is_firm[product] | (np.arange(problem.weeks) <= max(ordered, default=0))
    before, now = (never_sold(problem, product, p.fills[product] * stays) for p in (plan, mended))
    given = problem.products[product]
    assert now <= before + (given.lot_multiple - 1) * given.is_delisted


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    case=st.sampled_from([tiny_problem, tiny_plant]),
    seed=st.integers(0, 10**6),
    frozen_weeks=st.integers(0, 3),
    demand_ends=st.booleans(),
)
def test_advice_removes_its_whole_spell_with_allowed_lots_that_will_sell(
    case, seed, frozen_weeks, demand_ends
):
    problem, plan = some_plan(case, seed, frozen_weeks, demand_ends)
    shortages = advised(problem, plan)
    short = {(one.product, one.kind, one.reason, one.week) for one in shortages}
    for found in shortages:
        assert (found.advice is None) == (found.reason == "no_site")
        if found.advice and found.week == found.advice.weeks[0]:
            check(problem, plan, found)
            end = found.advice.weeks.stop
            goes_on = (found.product, found.kind, found.reason, end) in short
            assert not goes_on or end == problem.weeks - problem.tail_weeks


# In 176, the half jar that is rounded up goes with a firm kit that lacks its jars.
@pytest.mark.parametrize("seed", [*range(15), 176])
@pytest.mark.parametrize("case", [waiting_plant, kit_plant])
def test_advice_allows_for_the_wait_and_brings_the_jars_that_go_into_a_kit(case, seed):
    problem, plan = some_plan(case, seed, frozen_weeks=seed % 3, demand_ends=seed % 5 == 0)
    before = evaluate(problem, plan).stock
    for found in advised(problem, plan):
        product, advice = found.product, found.advice
        assert (advice is None) == (found.reason in ("no_site", "release"))
        if not advice or found.week != advice.weeks[0]:
            continue
        changed, mended = carried_out(problem, plan, product, advice)
        after = evaluate(changed, mended)
        assert not after.stock.lost_sales[product, advice.weeks].any()
        if found.kind == "thin_buffer" and advice.unsold_from is None:
            assert not after.stock.shortfall[product, advice.weeks].any()
        worse = np.maximum(0, after.stock.lost_sales - before.lost_sales).sum(axis=1)
        for part, _, jars in advice.unreachable:
            worse[part] -= jars
        assert worse.max() <= 0
        check_hours_and_components(changed, plan, mended, advice)
        as_chosen = evaluate(replace(changed, firm_orders=(), frozen_weeks=0), mended).faults
        about_orders = tuple(
            f"{problem.products[at].sku} in week {order.week + 1} "
            for at, own in {product: advice, **advice.parts}.items()
            for order in own.orders
        )
        faults = [fault for fault in as_chosen if fault.startswith(about_orders)]
        assert not [one for one in faults if not (advice.unreachable and "go into it" in one)]


def orders_of(problem, fills=(0, 0, 0), kind="stock_out"):
    """The first advice of that kind: its jars by week, and the rules that it changes."""
    advice = next(one.advice for one in advised(problem, plan_of(*fills)) if one.kind == kind)
    return {order.week: order.jars for order in advice.orders}, advice.rules


@pytest.mark.parametrize(
    ("rules", "orders", "changed"),
    [
        ({}, {1: 161}, {}),
        ({"min_lot": 200}, {1: 200}, {}),
        ({"lot_multiple": 12}, {1: 168}, {}),
        ({"max_lot": 120}, {1: 111, 2: 50}, {}),
        ({"max_lot": 100, "lot_multiple": 12}, {0: 24, 1: 96, 2: 48}, {}),
        ({"max_lot": 50}, {1: 111, 2: 50}, {"max_lot": 111}),
        ({"max_cover_weeks": 0}, {1: 111, 2: 50}, {}),
    ],
)
def test_two_frozen_weeks_that_lose_111_and_50_jars(rules, orders, changed):
    problem = oats(FROZEN, forecast=(40, 120, 50), opening_stock=49, **rules)
    assert orders_of(problem) == (orders, changed)


def test_frozen_weeks_with_and_without_a_firm_order_are_one_spell():
    problem = replace(FROZEN, firm_orders=(FirmOrder(0, 0, 1),))
    assert orders_of(problem, (1, 0, 0)) == ({0: 6}, {})


def test_a_long_lack_of_hours_is_spread_so_that_no_week_needs_over_a_shift_more():
    problem = oats(hours(2.0, 2.0, 2.0), forecast=(6, 6, 6))
    assert orders_of(problem, (2, 2, 2)) == ({0: 10, 2: 6}, {})


def test_an_order_goes_before_a_closed_week():
    problem = oats(hours(9.0, 0.0, 9.0, problem=FROZEN), opening_stock=2)
    assert orders_of(problem) == ({0: 4}, {})


def test_the_tail_adds_nothing_to_an_order():
    assert orders_of(replace(FROZEN, tail_weeks=1)) == ({0: 4}, {})


@pytest.mark.parametrize(
    "terms",
    [
        {"opening_stock": 90, "safety_stock": 100},
        {"opening_stock": 90, "learnt_buffer": (100,)},
        {"opening_stock": 5000, "batches": (Batch(2, 5000),), "safety_stock": 100},
    ],
)
@pytest.mark.parametrize("frozen_weeks", [0, 3])
def test_no_jars_are_advised_for_the_buffer_of_a_product_whose_stock_outlasts_its_demand(
    terms, frozen_weeks
):
    problem = replace(oats(ENDING, **terms), frozen_weeks=frozen_weeks)
    assert orders_of(problem, kind="thin_buffer") == ({}, {})


def test_a_product_whose_demand_ends_gets_only_the_jars_that_will_sell():
    problem = oats(ENDING, opening_stock=7, safety_stock=100, min_lot=50)
    for kind in ("stock_out", "thin_buffer"):
        assert orders_of(problem, kind=kind) == ({0: 13}, {"min_lot": 13})


def test_a_planned_lot_grows_where_a_new_one_would_not_sell():
    problem = replace(oats(ENDING, min_lot=15), firm_orders=(FirmOrder(0, 0, 15),))
    assert orders_of(problem, (15, 0, 0)) == ({0: 20}, {})


def test_a_raised_order_stays_at_its_site_if_that_has_the_hours():
    [north] = BASE.sites
    sites = north, replace(north, name="South", hours=(99.0,) * 3)
    problem = replace(FROZEN, sites=sites, firm_orders=(FirmOrder(0, 0, 1, 0),))
    plan = Plan(np.array([[1, 0, 0]]), (((0,), ()), ((), ()), ((), ())))
    assert advised(problem, plan)[0].advice.orders == ((0, 6, 0, 0, 0),)
