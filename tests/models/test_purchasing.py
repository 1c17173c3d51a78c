import itertools
import random

import numpy as np
import pytest

from models.core.components import Component, DatedStock
from models.purchasing import OpenOrder, plan_supply


def supply(required, sold=None, receipts=(), movable=(), **terms):
    weekly = (np.array(row, dtype=float) for row in (required, sold or [0] * len(required)))
    on_order = [OpenOrder(week, units) for week, units in enumerate(receipts)]
    on_order += [OpenOrder(week, units, is_fixed=False) for week, units in movable]
    return plan_supply(Component("lid", **terms), *weekly, on_order)


def cost(component, arrivals, closing):
    return (
        component.order_cost * (arrivals > 0).sum(axis=-1)
        + component.unit_cost * arrivals.sum(axis=-1)
        + component.holding_cost * np.maximum(closing, 0).sum(axis=-1)
    )


def thrown_away(batches, required):
    """By week, from a shelf on which the earliest date stands in front."""
    shelf, expired = [list(batch) for batch in batches], []
    for week, units in enumerate(required):
        expired.append(sum(left for weeks, left in shelf if weeks == week))
        for batch in (batch for batch in shelf if batch[0] > week):
            taken = min(units, batch[1])
            batch[1], units = batch[1] - taken, units - taken
    return expired


@pytest.mark.parametrize("seed", range(200))
def test_the_orders_are_the_cheapest_of_all(seed):
    rng, weeks = random.Random(seed), 5
    terms = {
        "stock": rng.choice((0, 0, 2.5)),
        "min_order": rng.choice((0, 3, 4, 5)),
        "order_multiple": rng.choice((1, 1, 1.5, 2)),
        "lead_time_weeks": rng.choice((0, 0, 1, 2)),
        "order_cost": rng.choice((0, 1, 4, 10)),
        "holding_cost": rng.choice((0, 0.3, 1, 1)),
        "unit_cost": rng.choice((0, 1, 6)),
        "safety_stock": rng.choice((0, 0, 1.5)),
    }
    required = [rng.choice((0, 0.5, 1, 2, 3)) for _ in range(weeks)]
    receipts = [rng.choice((0, 0, 0, 0, 3)) for _ in range(weeks)]
    if seed >= 150:
        dated = sorted(DatedStock(rng.randrange(6), rng.choice((1, 2.5, 4))) for _ in range(2))
        terms |= {"batches": tuple(dated), "stock": terms["stock"] + sum(b.units for b in dated)}
    expired = thrown_away(terms.get("batches", ()), required)
    found, component = supply(required, receipts=receipts, **terms), Component("lid", **terms)

    lead, step = component.lead_time_weeks, component.order_multiple
    floor = component.safety_stock * any(required)
    most = max(sum(required) + floor, component.min_order) + step
    sizes = [0, *(size for size in np.arange(step, most, step) if size >= component.min_order)]
    plans = np.array(list(itertools.product(*[[0]] * lead, *[sizes] * (weeks - lead))))
    closing = component.stock + np.cumsum(plans + receipts - required - expired, axis=1)
    in_time = (closing[:, lead:] >= floor).all(axis=1)

    [same] = np.flatnonzero(in_time & (plans == found.arrivals).all(axis=1))
    assert found.closing.tolist() == closing[same].tolist()
    assert found.expired.tolist() == expired
    costs = cost(component, plans, closing)
    assert costs[same] == pytest.approx(costs[in_time].min())


def test_without_costs_each_week_gets_just_what_it_needs():
    assert supply([5, 0, 7, 2], stock=3).arrivals.tolist() == [2, 0, 7, 2]


def test_a_need_before_the_lead_time_is_met_by_the_first_order():
    found = supply([30, 10, 5, 0], stock=20, lead_time_weeks=2)
    assert found.closing.tolist() == [-10, -20, 0, 0]
    assert found.arrivals.tolist() == [0, 0, 25, 0]


def test_nothing_is_ordered_that_would_arrive_after_the_plan():
    assert supply([5, 5], lead_time_weeks=9).arrivals.tolist() == [0, 0]


def test_returns_come_back_late_in_whole_jars_and_spare_orders():
    found = supply([10] * 5, sold=[5] * 5, return_rate=0.9, return_lag_weeks=2)
    assert found.returns.tolist() == [0, 0, 4, 5, 4]  # 4.5, 9 and 13.5 so far
    assert found.arrivals.tolist() == [10, 10, 6, 5, 6]


def test_rounding_error_orders_nothing():
    found = supply([0.1] * 3, stock=0.3, min_order=25)
    assert not found.arrivals.any()
    assert found.closing.tolist() == [0.2, 0.1, 0]


def needs(found):
    return [(review.needed, review.counted, review.short) for review in found.reviews]


def test_an_open_order_is_brought_forward_before_more_is_bought():
    # 15 in stock last one week. The 20 of week 4 then last until week 2, and 15 more are needed.
    found = supply([10] * 5, movable=[(4, 20)], stock=15, lead_time_weeks=1)
    assert needs(found) == [(1, 1, 20)]
    assert found.receipts.tolist() == [0, 20, 0, 0, 0]
    assert found.arrivals.tolist() == [0, 0, 0, 5, 10]


def test_it_is_not_counted_on_sooner_than_a_new_order_could_come():
    found = supply([10] * 5, movable=[(4, 50)], stock=15, lead_time_weeks=3)
    assert needs(found) == [(1, 3, 25)]
    assert found.closing.tolist() == [5, -5, -15, 25, 15]
    assert not found.arrivals.any()


def test_only_as_many_orders_are_hurried_as_the_need_takes():
    # The first covers weeks 1 to 3, if it comes when it is asked for.
    found = supply([10] * 6, movable=[(2, 25), (5, 20), (5, 9)], stock=15, lead_time_weeks=3)
    assert needs(found) == [(1, 2, 5), (4, 4, 10), (None, 5, 0)]


def test_fixed_deliveries_count_first_and_later_orders_only_when_the_earlier_are_used_up():
    found = supply([10] * 6, receipts=[0, 10], movable=[(1, 20), (3, 20), (9, 5)], stock=10)
    assert needs(found) == [(2, 1, 0), (4, 3, 0), (None, 9, 0)]
    assert not found.arrivals.any()


def test_an_open_order_is_needed_when_the_stock_expires():
    terms = {"stock": 90, "lead_time_weeks": 1, "batches": (DatedStock(2, 90),)}
    found = supply([10] * 5, movable=[(4, 25)], safety_stock=3, **terms)
    assert found.expired.tolist() == [0, 0, 70, 0, 0]
    assert needs(found) == [(2, 2, 20)]
    assert found.closing.tolist() == [80, 70, 15, 5, 3]


def test_a_dip_below_the_safety_stock_brings_an_order_forward_only_beyond_the_lead_time():
    terms = {"stock": 45, "safety_stock": 30, "lead_time_weeks": 2}
    assert needs(supply([10] * 5, movable=[(2, 90)], **terms)) == [(2, 2, 0)]
    assert needs(supply([10] * 5, movable=[(4, 90)], **terms)) == [(2, 2, 0)]
