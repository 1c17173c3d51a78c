"""The rules of the plant, carried out week after week."""

import math
from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget
from models.core.components import Component, DatedStock
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import FirmOrder, Problem, Product, Site
from models.core.stock import replay, waiting
from models.lot_sizing.params import LotSizingOptions
from models.methods import Methods
from models.what_if.hindcasts import in_full_swing
from models.what_if.plant import a_week_later
from models.what_if.replanning import Policy, as_carried_out, replan_weekly
from models.what_if.sales import invent_actuals
from tests.models.cases import PLANT_RULES, tiny_plant

BUDGET = Budget(target_gap=0.0, threads=1)
WOI = Methods("woi")
WEEKLY = Methods("woi", lot_sizing_options=LotSizingOptions(woi_cover_weeks={"C": 1}))
# Ten jars a week, which take an hour. Fills are free and stock is not, so none is made early.
OATS = Product(
    "oats", (10,) * 9, jars_per_hour=10, setup_hours=0, setup_cost=0, holding_cost=1, buffer_weeks=0
)
SITE = Site("one", (8.0,) * 9)
LID = Component("lid", stock=20, lead_time_weeks=2, per_jar={0: 1})


def outlook_of(product=OATS, site=SITE, **fields):
    return Problem((product,), (site,), weeks=9, smoothing_cost=0, **fields)


def play(outlook, actuals, **policy):
    actuals = np.array([actuals])
    policy = Policy(outlook, 4, Methods("milp"), **policy)
    replans = replan_weekly(policy, actuals, BUDGET)
    _, plan, evaluation = as_carried_out(policy, actuals, replans)
    return replans, plan.fills[0].tolist(), evaluation.require_valid()


def test_only_what_is_left_at_its_date_is_thrown_away_and_until_then_it_takes_room():
    # Nothing can be filled. The first batch sells 15 and 8 of its 30, the second 4 and 4 of its
    # 15, and then 5 jars without a date are left. By the forecast, 10 and 0 would have expired.
    product = replace(OATS, opening_stock=50, batches=(Batch(2, 30), Batch(4, 15)))
    outlook = outlook_of(product, Site("shut", (0.0,) * 9), max_stock=20, overflow_cost=2)

    *_, evaluation = play(outlook, [15, 8, 4, 4, 10])

    assert evaluation.stock.closing.tolist() == [[35, 27, 16, 12, 0]]
    assert evaluation.stock.lost_sales.tolist() == [[0, 0, 0, 0, 5]]
    assert evaluation.cost.terms["overflow_cost"].tolist() == [30, 14, 0, 0, 0]
    assert evaluation.cost.total == 90 + 44 + 5 * 10_000


@pytest.mark.parametrize(
    ("first_week", "fills"),
    [(10, [0, 0, 10, 10]), (20, [0, 0, 10, 10]), (25, [0, 5, 10, 10])],
)
def test_a_batch_that_was_set_aside_is_still_sold_if_customers_come(first_week, fills):
    # The first plan gives up on 10 of the 30 jars, which last two weeks.
    product = replace(OATS, opening_stock=30, batches=(Batch(2, 30),))

    _, filled, evaluation = play(outlook_of(product), [first_week, 10, 10, 10])

    assert filled == fills
    assert not evaluation.stock.lost_sales.any()


@pytest.mark.parametrize(("second_week", "third_fill"), [(10, 15), (5, 10)])
def test_extra_hours_are_agreed_at_their_notice_and_paid_if_they_are_worked(
    second_week, third_fill
):
    # From the third week on, 15 jars take half an hour more than the site has. Two weeks ahead,
    # that half hour is agreed. If 5 jars are left over by then, it is not worked.
    site = Site("one", (1.0,) * 9, extra_hours=2, extra_hour_cost=6, extra_notice_weeks=2)
    outlook = outlook_of(replace(OATS, forecast=(10, 10, *(15,) * 7)), site)

    replans, fills, evaluation = play(outlook, [10, second_week, 15, 15])

    assert [replan.problem.extra_hours[0, 0] for replan in replans] == [0, 0, 0.5, 0.5]
    assert fills == [10, 10, third_fill, 15]
    assert evaluation.cost.terms["extra_hour_cost"].tolist() == [0, 0, 3 * (third_fill > 10), 3]


@pytest.mark.parametrize(("notice", "fills"), [(0, [10, 20, 10, 10]), (2, [10, 10, 10, 20])])
def test_a_surprise_gets_extra_hours_only_after_the_notice(notice, fills):
    # The first week's customers take the buffer of 10 too, and the site has no hour to spare.
    site = Site("one", (1.0,) * 9, extra_hours=2, extra_hour_cost=6, extra_notice_weeks=notice)
    outlook = outlook_of(replace(OATS, opening_stock=10, buffer_weeks=1), site)

    assert play(outlook, [20, 10, 10, 10])[1] == fills


@pytest.mark.parametrize(
    ("lid", "fills"),
    [
        (LID, [10, 10, 10, 20, 10]),  # ordered in the second week, 10 more come in the fourth
        (replace(LID, lead_time_weeks=1), [10, 10, 20, 10, 10]),
        (replace(LID, min_order=100), [10, 10, 20, 10, 10]),  # the first order brings plenty
        (replace(LID, receipts=(0, 10)), [10, 20, 0, 20, 10]),  # and then none had to be ordered
    ],
)
def test_a_surprise_waits_for_components_that_are_ordered_every_week(lid, fills):
    # The first week's customers take the buffer of 10 too. The lids in stock last two weeks.
    product = replace(OATS, opening_stock=10, buffer_weeks=1)
    outlook = outlook_of(product, components=(lid,), components_limit_fills=True)

    replans, filled, _ = play(outlook, [20, 10, 10, 10, 10])

    assert filled == fills
    assert not any(replan.fills_lacking_components for replan in replans)


@pytest.mark.parametrize(
    ("frozen_weeks", "fills", "lacking"), [(0, [10, 4, 10], [0, 0, 0]), (1, [10, 10, 4], [0, 1, 0])]
)
def test_returns_come_from_actual_sales(frozen_weeks, fills, lacking):
    # Ten jars go round, and are back a week after their sale. In the first week only 4 are sold.
    # A frozen fill of 10 is then 6 short, which the next week's 10 returns make up.
    jar = Component("jar", 10, lead_time_weeks=3, return_rate=1, return_lag_weeks=1, per_jar={0: 1})
    outlook = outlook_of(
        components=(jar,),
        components_limit_fills=True,
        frozen_weeks=frozen_weeks,
        firm_orders=(FirmOrder(0, 0, 10),),
    )

    replans, filled, _ = play(outlook, [4, 10, 10])

    assert filled == fills
    assert [replan.fills_lacking_components for replan in replans] == lacking


def test_over_a_history_the_first_plan_had_all_ordered_in_time_and_the_later_ones_do_not():
    # Each week takes 10 lids and half an extra hour, and there are no lids to begin with.
    product = replace(OATS, opening_stock=10, buffer_weeks=1)
    site = Site("one", (0.5,) * 9, extra_hours=2, extra_hour_cost=6, extra_notice_weeks=2)
    lid = replace(LID, stock=0, lead_time_weeks=3)
    outlook = outlook_of(product, site, components=(lid,), components_limit_fills=True)

    _, fills, _ = play(outlook, [20, 10, 10, 10, 10], starts_free=True)

    assert fills == [10, 10, 10, 10, 20]


def test_a_fill_waits_for_its_release_and_what_outlasts_its_shelf_life_is_thrown_away():
    # A jar can be sold in the week after its fill, and the next. Of the first fill, 2 and 3 are
    # sold, and so 5 expire. The last week has only the 10 and 2 that were filled next.
    product = replace(OATS, opening_stock=10, release_weeks=1, shelf_life_weeks=3)
    policy, actuals = Policy(outlook_of(product), 4, Methods("milp")), np.array([[10, 2, 3, 14]])

    problem, plan, evaluation = as_carried_out(
        policy, actuals, replan_weekly(policy, actuals, BUDGET)
    )

    assert plan.fills[0, :3].tolist() == [10, 10, 2]
    assert evaluation.stock.closing.tolist() == [[0, 8, 15, 0]]
    assert evaluation.stock.lost_sales.tolist() == [[0, 0, 0, 2]]
    assert problem.expiring == ((5,),)


@pytest.mark.parametrize(("sold", "packs"), [(0, 5), (3, 3), (10, 0)])
def test_a_firm_kit_is_filled_only_as_far_as_customers_have_left_its_jars(sold, packs):
    pack = replace(OATS, sku="pack", forecast=(0, 5, 0))
    oats = replace(OATS, forecast=(0,), opening_stock=10, available_from=9)
    outlook = replace(outlook_of(), products=(pack, oats), parts=(Part(0, 1, 2),))
    policy = Policy(replace(outlook, firm_orders=(FirmOrder(0, 0, 0), FirmOrder(0, 1, 5))), 3, WOI)
    actuals = np.array([[0, 5], [sold, 0]])

    replans = replan_weekly(policy, actuals, BUDGET)

    stock = as_carried_out(policy, actuals, replans)[2].require_valid().stock
    assert stock.jars[0].tolist() == [0, packs]
    assert stock.lost_sales.tolist() == [[0, 5 - packs], [0, 0]]
    assert [replan.fills_lacking_components for replan in replans] == [0, packs < 5]


def test_the_earliest_date_of_a_component_is_used_first_and_the_rest_of_it_expires():
    lid = replace(LID, stock=50, batches=(DatedStock(0, 1), DatedStock(1, 4), DatedStock(2, 25)))
    outlook, found = outlook_of(components=(lid,)), []

    for _ in range(3):
        outlook = a_week_later(outlook, np.array([10]), np.array([10]))
        found += [(one.stock, one.batches) for one in outlook.components]

    assert found == [(39, ((1, 19),)), (20, ()), (10, ())]


def test_a_component_that_expires_is_replaced_in_time():
    # The 100 lids would last for all weeks, but can be used in the first two only.
    lid = replace(LID, stock=100, batches=(DatedStock(2, 100),))

    replans, fills, _ = play(outlook_of(components=(lid,), components_limit_fills=True), [10] * 4)

    assert fills == [10] * 4
    assert [replan.problem.components[0].stock for replan in replans] == [100, 90, 0, 0]


def test_a_plant_in_full_swing_lacks_nothing_until_its_first_fills_are_released():
    # Both have lots of 200 or more, and the base has no demand of its own.
    pack = Product("pack", (100,) * 9, release_weeks=2, setup_cost=8)
    base = Product("base", (), release_weeks=3, setup_cost=8)
    outlook = replace(outlook_of(site=Site("one", (80.0,) * 9)), products=(pack, base))
    outlook = replace(outlook, parts=(Part(0, 1, 2),))
    policy = Policy(replace(outlook, products=in_full_swing(outlook, seed=0)), 7, WEEKLY)
    actuals = outlook.demand[:, :3]

    replans = replan_weekly(policy, actuals, BUDGET)

    first = replans[0].problem
    assert not replay(first, replans[0].plan.fills).lost_sales.any()
    assert first.opening_waiting[1].any()
    assert first.products[0].opening_stock <= 100 + 2 * 100 + 200  # buffer, wait and one lot


def count_jars(outlook, planned, actuals):
    """For each week and product: the jars filled, lost, in stock, waiting and thrown away."""
    shelves = []  # Each jar is the week in which it is too old, and that of its release.

    def jar(product, release, end=NO_DATE):
        life = product.shelf_life_weeks
        return release - product.release_weeks + life if life and end == NO_DATE else end, release

    for p in outlook.products:
        jars = [jar(p, start, end) for end, count, start in p.batches for _ in range(count)]
        shelves.append(jars + [jar(p, 0)] * (p.opening_stock - len(jars)))
    for week, demand in enumerate(actuals.T):

        def ready(at, week=week):
            return sorted(one for one in shelves[at] if one[1] <= week)

        def take(at, count):
            for one in (taken := ready(at)[:count]):
                shelves[at].remove(one)
            return len(taken)

        thrown = [sum(end <= week for end, _ in shelf) for shelf in shelves]
        shelves[:] = [[one for one in shelf if one[0] > week] for shelf in shelves]
        filled = planned[:, week].tolist()
        for at in np.argsort(-outlook.levels, kind="stable"):
            parts, product = [one for one in outlook.parts if one.kit == at], outlook.products[at]
            while any(one.per_kit * filled[at] > len(ready(one.product)) for one in parts):
                filled[at] -= 1
            for one in parts:
                take(one.product, math.ceil(one.per_kit * filled[at]))
            shelves[at] += [jar(product, week + product.release_weeks)] * filled[at]
        lost = [jars - take(at, jars) for at, jars in enumerate(demand)]
        closing = [len(ready(at)) for at in range(len(shelves))]
        held = [sum(week < start < end for end, start in shelf) for shelf in shelves]
        yield filled, lost, closing, held, thrown


@pytest.mark.parametrize("more", [(), ("release", "shelf_life", "dated_components", "kits")])
@pytest.mark.parametrize("seed", range(12))
def test_under_all_rules_what_is_carried_out_is_valid_and_as_a_count_of_the_jars_has_it(seed, more):
    outlook = tiny_plant(seed, (*PLANT_RULES, *more), weeks=7)
    actuals = invent_actuals(outlook.demand[:, :5], 0.8, 0.3, seed)
    policy = Policy(outlook, 3, WOI)

    replans = replan_weekly(policy, actuals, BUDGET)

    problem, plan, evaluation = as_carried_out(policy, actuals, replans)
    planned = np.column_stack([replan.plan.fills[:, 0] for replan in replans])
    *counted, thrown = np.stack(list(count_jars(outlook, planned, actuals)), axis=-1).tolist()
    stock = evaluation.stock
    found = plan.fills, stock.lost_sales, stock.closing, waiting(problem, plan.fills)
    assert evaluation.faults == ()
    assert [one.tolist() for one in found] == counted
    assert list(map(sum, problem.expiring)) == list(map(sum, thrown))
