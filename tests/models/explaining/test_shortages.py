"""Each reason is held to the truth: with that cause lifted, the best plan has no such shortage."""

from dataclasses import replace

import numpy as np
import pytest

from models.core.cost import cost_of
from models.core.evaluate import broken_rules, evaluate
from models.core.expiry import Batch
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.core.timetable import line_hours
from models.explaining.remedies import Obstacle
from models.explaining.shortages import beyond_cover, hour_values
from models.lot_sizing.parts.fitting import fit_to_sites
from tests.models.brute_force import brute_force
from tests.models.cases import tiny_plant, tiny_problem
from tests.models.explaining.causes import (
    BASE,
    CAUSES,
    TOO_FEW_HOURS,
    careless_plan,
    component,
    explained,
    extra,
    gift_pack,
    hours,
    kit_plant,
    limited,
    oats,
    plan_of,
    waiting_plant,
)
from tests.models.starts import starting_from


@pytest.mark.parametrize(("reason", "problem", "lifted"), CAUSES.values(), ids=CAUSES)
def test_lifting_the_cause_removes_the_shortage(reason, problem, lifted):
    assert {shortage.reason for shortage in explained(problem)} == {reason}
    assert explained(lifted) == []


def test_bulk_outranks_the_frozen_weeks_which_lifted_alone_would_change_nothing():
    problem = replace(oats(available_from=1), frozen_weeks=2)
    reasons = [shortage.reason for shortage in explained(problem)]
    assert reasons == ["bulk_not_available", "frozen_weeks"]


def test_the_hours_that_are_named_are_just_enough():
    [shortage] = explained(hours(2.0, 2.0, 0.5))
    assert (shortage.remedy.week, shortage.remedy.hours_missing) == (2, 1.5)
    assert explained(hours(2.0, 2.0, 2.0)) == []


def test_a_gap_too_small_for_a_lot_is_a_lack_of_hours_and_not_a_lot_rule():
    problem = oats(hours(4.0, 0.0, 3.0), min_lot=4)
    assert [shortage.reason for shortage in explained(problem)] == ["not_enough_hours"]


def test_a_fill_that_comes_a_week_late_for_no_reason_is_the_methods_fault():
    problem = oats(setup_cost=50, stockout_cost=5)
    [shortage] = explained(problem, plan_of(0, 4, 0))
    remedy = shortage.remedy
    assert (shortage.reason, remedy.week, remedy.jars, remedy.next_jars) == ("not_optimal", 0, 6, 0)

    [shortage] = explained(starting_from(problem, [[0, 4, 0]], 20, 20), plan_of(0, 4, 0))
    assert shortage.reason == "cheaper"


def test_free_hours_that_would_save_only_one_of_two_products_go_to_the_dearer():
    cheap, dear = (oats(forecast=(4,), stockout_cost=cost).products[0] for cost in (5, 9))
    problem = replace(hours(6.0), products=(cheap, dear), weeks=1)
    found = explained(problem, Plan(np.zeros((2, 1), dtype=int), (((),),)))
    assert {one.product: (one.reason, one.remedy.hours_missing) for one in found} == {
        1: ("not_optimal", -2),
        0: ("not_enough_hours", 2),
    }


def test_spare_components_go_to_the_dearer_shortage_too():
    cheap, dear = (oats(forecast=(4,), stockout_cost=cost).products[0] for cost in (5, 9))
    lids = component("LID", 5, per_jar={0: 1, 1: 1})
    problem = replace(limited(lids, problem=hours(9.0)), products=(cheap, dear), weeks=1)
    first, second = explained(problem, Plan(np.zeros((2, 1), dtype=int), (((),),)))
    assert (first.product, first.reason, first.component) == (1, "not_optimal", None)
    assert (second.component, second.remedy.deliveries[0].units) == ("LID", 3)

    [shortage] = explained(problem)  # the best plan gives the dearer product its four
    assert (shortage.product, shortage.jars, shortage.component) == (0, 3, "LID")


def test_a_delivery_first_makes_up_for_what_firm_orders_lack():
    problem = limited(component("LID", 1), problem=replace(BASE, firm_orders=(FirmOrder(0, 0, 4),)))
    [shortage] = explained(problem)
    assert shortage.remedy.deliveries[0][:3] == ("LID", 3 + 2, 2)


def test_an_hour_is_worth_at_least_the_extra_hour_that_it_would_spare():
    problem = extra(TOO_FEW_HOURS, extra_hours=2, extra_hour_cost=8)
    hours_used = np.array([[2.5, 9.0, 3.0]])  # in the second week, it would only cut overtime
    assert hour_values(problem, hours_used, np.array([0, 1, 0]), []).tolist() == [4, 1, 8]


# In 497, a job that left its site would lengthen the changeover of the job after it.
@pytest.mark.parametrize("seed", [*range(40), 497])
@pytest.mark.parametrize("case", [tiny_problem, tiny_plant])
def test_the_best_plan_has_a_reason_for_every_shortage_and_none_blames_the_method(case, seed):
    problem = case(seed, products=2, weeks=4)
    plan = brute_force(problem).plan
    found, stock = explained(problem, plan), replay(problem, plan.fills)
    for kind, jars in {"stock_out": stock.lost_sales, "thin_buffer": stock.shortfall}.items():
        expected = [(*at, jars[tuple(at)]) for at in np.argwhere(jars).tolist()]
        assert sorted((s.product, s.week, s.jars) for s in found if s.kind == kind) == expected
    assert "not_optimal" not in {shortage.reason for shortage in found}


def remedies_of_poor_plans(case, seeds):
    """Each shortage with a remedy, its problem, and the plan before and after that remedy."""
    for seed in seeds:
        problem = case(seed, products=2, weeks=4)
        no_one_minds = tuple(replace(p, stockout_cost=1, buffer_cost=0) for p in problem.products)
        poor = brute_force(replace(problem, products=no_one_minds)).plan
        for shortage in filter(lambda found: found.remedy, explained(problem, poor)):
            yield shortage, problem, poor, carried_out(problem, poor, shortage)


def carried_out(problem, plan, shortage):
    product, remedy, fills = shortage.product, shortage.remedy, plan.fills.copy()
    fills[product] = remedy.applied_to(fills[product])
    lines = [
        [tuple(job for job in line if fills[job, week]) for line in by_site]
        for week, by_site in enumerate(plan.lines)
    ]
    week, site = remedy.week, remedy.site
    if product not in lines[week][site]:
        lines[week] = [tuple(job for job in line if job != product) for line in lines[week]]
        orders = (product, *lines[week][site]), (*lines[week][site], product)
        lines[week][site] = min(
            orders, key=lambda o: line_hours(problem, week, site, o, fills[:, week])
        )
    return Plan(fills, tuple(map(tuple, lines)))


@pytest.mark.parametrize("case", [tiny_problem, tiny_plant])
def test_every_remedy_removes_its_shortage_at_the_stated_cost_and_is_valid_if_it_says_so(case):
    allowed = 0
    for shortage, problem, poor, mended in remedies_of_poor_plans(case, range(30)):
        remedy, before, after = shortage.remedy, evaluate(problem, poor), evaluate(problem, mended)
        left = after.stock.lost_sales if shortage.kind == "stock_out" else after.stock.shortfall
        assert left[shortage.product, shortage.week] == 0
        saving = before.cost.total - after.cost.total
        if remedy.is_contested:  # another remedy is taken to have changed the site's hours
            saving += (
                after.cost.terms["extra_hour_cost"] - before.cost.terms["extra_hour_cost"]
            ).sum()
            saving -= remedy.costs["extra_hour_cost"]
        assert saving == pytest.approx(remedy.saving)
        if not remedy.breaks:
            allowed += 1
            assert after.faults == ()
    assert allowed > 30


@pytest.mark.parametrize("case", [waiting_plant, kit_plant])
def test_a_remedy_allows_for_the_wait_and_is_priced_with_what_it_takes_from_parts(case):
    allowed = 0
    for seed in range(25):
        problem = replace(case(seed, products=3, weeks=5), sites=hours(*[9.0] * 5).sites)
        problem = replace(problem, fill_rates={}, changeovers={}, firm_orders=())
        poor = careless_plan(problem, seed)
        before = evaluate(problem, poor)
        for found in explained(problem, poor):
            if not found.remedy:
                continue
            fills = poor.fills.copy()
            fills[found.product] = found.remedy.applied_to(fills[found.product])
            cost = cost_of(problem, fills)
            stock = cost.usage.by_product
            left = stock.lost_sales if found.kind == "stock_out" else stock.shortfall
            assert left[found.product, found.week] == 0
            if Obstacle.PART not in found.remedy.breaks:
                assert before.cost.total - cost.total == pytest.approx(found.remedy.saving)
            if not found.remedy.breaks:
                allowed += 1
                assert not any(map(np.any, broken_rules(problem, fills, stock).values()))
    assert allowed > 30


def test_the_deliveries_that_are_named_make_the_remedy_valid_and_none_can_be_less_or_later():
    def with_deliveries(problem, deliveries):
        components = {one.name: one for one in problem.components}
        for name, units, week, *_ in deliveries:
            receipts = components[name].receipts_in(problem.weeks + 1)
            receipts[week] += units
            components[name] = replace(components[name], receipts=tuple(receipts))
        return replace(problem, components=tuple(components.values()))

    named = 0
    for shortage, problem, _, mended in remedies_of_poor_plans(tiny_plant, range(30)):
        if shortage.remedy.breaks == Obstacle.COMPONENT:
            named += 1
            first, *others = deliveries = shortage.remedy.deliveries
            assert evaluate(with_deliveries(problem, deliveries), mended).faults == ()
            less, later = (
                first._replace(units=first.units - 0.01),
                first._replace(week=first.week + 1),
            )
            for worse in () if first.is_contested else (less, later):
                faults = evaluate(with_deliveries(problem, [worse, *others]), mended).faults
                assert faults == (f"more of {first.component} is used than there is",)
    assert named > 10


@pytest.mark.parametrize(
    ("problem", "fills", "expected"),
    [
        (oats(opening_stock=9), (0, 0, 0), [(0, 5, "opening_stock")]),
        (replace(BASE, firm_orders=(FirmOrder(0, 1, 6),)), (2, 6, 0), [(1, 2, "firm_order")]),
        (oats(opening_stock=9, batches=(Batch(2, 9),)), (0, 0, 2), []),
        (oats(opening_stock=9, batches=(Batch(1, 4),)), (0, 0, 0), [(0, 3, "opening_stock")]),
        (oats(min_lot=5), (5, 0, 0), [(0, 1, "lot_rule")]),
        (oats(min_lot=5, release_weeks=1), (5, 0, 0), [(1, 1, "lot_rule")]),
        (oats(opening_stock=7, batches=(Batch(9, 7, 1),)), (0, 0, 0), [(1, 3, "opening_stock")]),
        (oats(opening_stock=3, shelf_life_weeks=1), (0, 1, 2), [(0, 1, "opening_stock")]),
        (oats(min_lot=5, shelf_life_weeks=2), (5, 0, 0), []),  # It is reported as expiring.
        (oats(safety_stock=4), (6, 2, 2), []),
    ],
)
def test_stock_beyond_one_weeks_cover_is_found_where_it_arises(problem, fills, expected):
    problem, fills = oats(problem, max_cover_weeks=1), np.array([fills])
    found = beyond_cover(problem, fills, replay(problem, fills))
    assert [(one.week, one.jars, one.reason) for one in found] == expected


def test_jars_that_expire_are_not_reported_again_at_the_next_fill():
    # The first fill leaves 1. It is all that is too much when the second closes at 3.
    problem = oats(replace(BASE, weeks=5), min_lot=4, shelf_life_weeks=2)
    fills = np.array([[5, 0, 4, 0, 0]])
    assert beyond_cover(problem, fills, replay(problem, fills)) == []


def test_a_kit_may_take_the_jars_that_would_expire_and_then_they_are_no_excess():
    problem = gift_pack(opening_stock=6, batches=(Batch(2, 6),), max_cover_weeks=1)
    problem = replace(problem, fill_rates={(1, 0): 0.0})
    found = explained(problem, fit_to_sites(problem, np.zeros((2, 3), dtype=int)))
    assert {one.reason for one in found} == {"not_optimal"}
    fills = np.array([[2, 4, 0], [0, 0, 0]])
    assert beyond_cover(problem, fills, replay(problem, fills)) == []


@pytest.mark.parametrize(("jam_cost", "reason"), [(5, "not_optimal"), (10_000, "part")])
def test_a_kit_takes_jars_from_the_customers_of_its_part_only_if_that_pays(jam_cost, reason):
    problem = gift_pack(forecast=(2, 0, 0), opening_stock=2, stockout_cost=jam_cost)
    first, *_ = explained(problem, fit_to_sites(problem, np.zeros((2, 3), dtype=int)))
    assert (first.product, first.week, first.reason) == (0, 0, reason)
