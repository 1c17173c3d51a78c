"""The rules of the plant, carried out week after week."""

from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget
from models.core.components import Component
from models.core.expiry import Batch
from models.core.problem import FirmOrder, Problem, Product, Site
from models.methods import Methods
from models.what_if.replanning import Policy, as_carried_out, replan_weekly
from models.what_if.sales import invent_actuals
from tests.models.cases import tiny_plant

BUDGET = Budget(target_gap=0.0, threads=1)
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


@pytest.mark.parametrize("seed", range(12))
def test_under_all_rules_what_is_carried_out_is_valid_and_as_a_count_of_the_jars_has_it(seed):
    outlook = tiny_plant(seed, weeks=7)
    actuals = invent_actuals(outlook.demand[:, :5], 0.8, 0.3, seed)
    policy = Policy(outlook, 3, Methods("woi"))

    replans = replan_weekly(policy, actuals, BUDGET)

    _, plan, evaluation = as_carried_out(policy, actuals, replans)
    assert evaluation.faults == ()
    for at, product in enumerate(outlook.products):
        shelf = [weeks for weeks, jars, _ in product.batches for _ in range(jars)]
        shelf += [np.inf] * (product.opening_stock - len(shelf))
        for week, demand in enumerate(actuals[at]):
            shelf = [date for date in shelf if date > week] + [np.inf] * plan.fills[at, week]
            assert evaluation.stock.lost_sales[at, week] == max(0, demand - len(shelf))
            shelf = shelf[demand:]
            assert evaluation.stock.closing[at, week] == len(shelf)
