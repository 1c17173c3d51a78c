from dataclasses import replace

import numpy as np
import pytest

from models.core import Plan, Problem, Product, Site
from models.core.problem import FirmOrder
from models.previous_plan.rolling import DropReason, Fill, PreviousPlan, roll

OATS, RICE = Product("oats", (10,) * 4), Product("rice", (10,) * 4)
NORTH, SOUTH = Site("North", (8.0,) * 4), Site("South", (8.0,) * 4)
PROBLEM = Problem((OATS, RICE), (NORTH, SOUTH), weeks=4, frozen_weeks=1)
FROZEN, NEAR = Fill(0, "rice", 50, "South", 8), Fill(2, "rice", 30, "North", 8)
PREVIOUS = PreviousPlan((FROZEN, NEAR), {"rice": None}, weeks=3)


def rolled(**changes):
    return roll(PREVIOUS, replace(PROBLEM, **changes))


def test_a_week_later_a_plan_has_lost_its_first_week_and_kept_its_running_order():
    plan = Plan(np.array([[5, 6, 0, 0], [0, 7, 0, 0]]), (((0,), ()), ((), (1, 0)), *[((), ())] * 2))

    assert PreviousPlan.of(PROBLEM, plan, {}, weeks_later=1) == PreviousPlan(
        (Fill(0, "rice", 7, "South", 8), Fill(0, "oats", 6, "South", 8)),
        {"oats": [0, 0, 0], "rice": [0, 0, 0]},
        weeks=3,
        hours=[(16, 16)] * 3,
    )


@pytest.mark.parametrize(
    ("changes", "order"),
    [
        ({}, FirmOrder(1, 0, 50, 1)),
        ({"products": (RICE,), "sites": (SOUTH,)}, FirmOrder(0, 0, 50, 0)),
        ({"sites": (NORTH,)}, FirmOrder(1, 0, 50)),
        ({"sites": (NORTH, Site("South", (7.0,) * 4))}, FirmOrder(1, 0, 50)),
        ({"fill_rates": {(1, 1): 0}}, FirmOrder(1, 0, 50)),
    ],
)
def test_a_frozen_fill_becomes_firm_and_keeps_its_site_if_it_can(changes, order):
    result = rolled(**changes)

    assert (result.problem.firm_orders, result.carried, result.dropped) == ((order,), [FROZEN], {})


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"products": (OATS,)}, DropReason.NOT_PLANNED),
        ({"fill_rates": {(1, 0): 0, (1, 1): 0}}, DropReason.NO_SITE),
        ({"sites": (Site("South", (0.0,) * 4),)}, DropReason.SITES_CLOSED),
        ({"products": (OATS, replace(RICE, available_from=1))}, DropReason.LATE_BULK),
    ],
)
def test_a_fill_that_cannot_be_made_is_dropped_with_its_reason(changes, reason):
    result = rolled(**changes)

    assert (result.problem.firm_orders, result.dropped) == ((), {FROZEN: reason})


@pytest.mark.parametrize(
    ("jars", "named", "site"), [(50, None, 1), (51, None, None), (0, None, None), (20, 0, 0)]
)
def test_an_order_overrules_a_fill_and_takes_its_site_unless_it_is_larger(jars, named, site):
    result = rolled(firm_orders=(FirmOrder(1, 0, jars, named),))

    assert (result.problem.firm_orders, result.carried) == ((FirmOrder(1, 0, jars, site),), [])


@pytest.mark.parametrize("option", [{"cancelled": {("rice", 0)}}, {"carry_fills": False}])
def test_a_fill_can_be_left_behind(option):
    assert roll(PREVIOUS, PROBLEM, **option).problem.firm_orders == ()
