from dataclasses import replace

import numpy as np
import pytest

from models.core.problem import FirmOrder
from models.core.stock import replay
from models.explaining.shortages import BeyondCover
from tasks.results.messages import Messages, on_ordering
from tests.models.brute_force import brute_force
from tests.models.explaining.causes import (
    BASE,
    CAUSES,
    component,
    explained,
    hours,
    limited,
    oats,
    plan_of,
)


def messages(problem, plan=None, mode="add"):
    plan = plan or brute_force(problem).plan
    say = Messages(problem, plan.fills, replay(problem, plan.fills), "2026-W52", on_ordering(mode))
    return [say.shortage(found) for found in explained(problem, plan)]


ADVICE = {
    "frozen": "before 2026-W53 are frozen. Add a firm order for 2 jars or more in 2026-W52.",
    "bulk": "Its bulk is not there before 2027-W01. Get it by 2026-W52.",
    "small order": "fixes the fill in 2026-W52 at 1 jar. Raise it to 2, or remove it.",
    "forbidden fill": "A firm order forbids a fill in 2026-W53.",
    "frozen order": "Raise its firm order in 2026-W52 to 2 jars.",
    "hours": "raising the fill in 2026-W53 from 1 to 2 jars. Add 1.0 h at North in that week.",
    "extra hours": "Add 0.5 h at North in that week, on top of its 0.5 h of extra hours.",
    "notice": "in that week. Its extra hours take notice, and start in 2026-W53.",
    "dear hours": "mostly for extra hours. If it matters more than that, raise stockout_cost or "
    "lower extra_hour_cost.",
    "storage": "raise buffer_cost or lower overflow_cost, or raise max_stock.",
    "component": "too little of LID for filling 1 jar in 2027-W01. Get 1 more of LID by 2027-W01. "
    "An order placed now arrives in 2027-W02.",
    "components": "Get 0.5 more of OATS by 2027-W01 and 1 more of LID by 2027-W01. Orders placed",
    "expiry": "are lost. Its stock leaves out 4 jars that will expire unsold. The weeks before",
    "allergen": "No site may fill it. Allow its allergens at a site",
    "max lot": "Its max_lot of 1 rules out raising the fill in 2026-W52 from 1 to 2 jars.",
    "lot that never fits": "Its min_lot of 7 rules out filling",
    "cover": "Its max_cover_weeks of 1 rules out raising the fill in 2026-W52 from 4 to 6 jars.",
    "set-up": "filling 6 jars in 2026-W52 would save 6 and cost 7.24, mostly for set-ups.",
    "smoothing": "mostly for uneven weeks. If it matters more than that, raise stockout_cost",
}


@pytest.mark.parametrize(("cause", "advice"), ADVICE.items(), ids=ADVICE)
def test_a_message_says_what_would_help(cause, advice):
    assert advice in messages(CAUSES[cause][1])[0]


def test_a_second_cause_is_named_too():
    assert messages(replace(oats(available_from=1), frozen_weeks=1))[0].endswith(
        "Get it by 2026-W52, and add a firm order, since that week is frozen."
    )
    both = oats(hours(1.0, 1.0, 1.0), max_lot=1)
    assert messages(both)[0].endswith("at North in that week. It would also take other lot rules.")


def test_advice_to_order_names_the_components_that_the_order_would_lack():
    problem = limited(component("LID", 0.5, weeks=1), problem=replace(BASE, frozen_weeks=1))
    assert messages(problem)[0].endswith("That also takes 1.5 more of LID by 2026-W52.")
    problem = limited(component("LID", 1, weeks=1), problem=CAUSES["small order"][1])
    assert messages(problem)[0].endswith("It would also take 1 more of LID by 2026-W52.")


def test_a_delivery_that_is_larger_than_the_fill_says_why():
    problem = limited(component("LID", 1), problem=replace(BASE, firm_orders=(FirmOrder(0, 0, 4),)))
    assert (
        "Get 5 more of LID by 2027-W01 (with what firm orders already lack)" in messages(problem)[0]
    )


def test_a_shortage_after_the_lead_time_says_why_an_order_is_no_help():
    # The site is closed in the last week, and full in the one before.
    problem = limited(component("LID", 2, weeks=1), problem=hours(6.0, 2.0, 0.0))
    [message] = messages(oats(problem, min_lot=2))
    assert message.startswith("Sales of 2 jars out of 2 are lost. Closed sites rule out")
    orders = FirmOrder(0, 1, 0), FirmOrder(0, 2, 0)
    assert messages(replace(problem, firm_orders=orders, sites=hours(6.0, 0.0, 0.0).sites))[
        0
    ].endswith(
        "Get 2 more of LID by 2026-W52. An order placed now arrives in 2026-W53, and a fill from "
        "then on would not pay or would break another rule."
    )


def test_the_firm_order_that_is_advised_restores_the_buffer():
    problem = replace(oats(safety_stock=3), frozen_weeks=1)
    assert "Add a firm order for 5 jars or more in 2026-W52" in messages(problem)[1]
    assert messages(replace(problem, firm_orders=(FirmOrder(0, 0, 5),))) == []


@pytest.mark.parametrize("cause", ADVICE)
def test_advice_to_order_names_the_mode_that_keeps_the_carried_fills(cause):
    message = messages(CAUSES[cause][1], mode="replace")[0]
    assert message.endswith('set firm_orders_mode = "add".') == ("firm order" in message)


def test_a_missed_saving_is_owned_up_to():
    [message] = messages(oats(setup_cost=50, stockout_cost=5), plan_of(0, 4, 0))
    assert "filling 6 jars in 2026-W52 instead of 2026-W53 would save 9.84." in message


def test_stock_beyond_cover():
    problem, fills = oats(BASE, min_lot=5, max_cover_weeks=1), np.array([[5, 0, 0]])
    say = Messages(problem, fills, replay(problem, fills), "2026-W52")
    assert say.beyond_cover(BeyondCover(0, 0, 1, "lot_rule")) == (
        "Stock closes at 3, which is 1 jar more than sells within its cover of 1 week. "
        "Its smallest lot is 5 jars. Lower min_lot."
    )
