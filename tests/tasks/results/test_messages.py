from dataclasses import replace

import numpy as np
import pytest

from models.core.components import DatedStock
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import FirmOrder
from models.core.stock import replay
from models.explaining.shortages import BeyondCover
from models.lot_sizing.parts.fitting import fit_to_sites
from tasks.results.messages import Messages, on_ordering
from tests.models.brute_force import brute_force
from tests.models.explaining.causes import (
    BASE,
    CAUSES,
    advised,
    component,
    gift_pack,
    hours,
    limited,
    oats,
    plan_of,
)


def messages(problem, plan=None, mode="add"):
    plan = plan or brute_force(problem).plan
    say = Messages(problem, plan.fills, replay(problem, plan.fills), "2026-W52", on_ordering(mode))
    return [say.shortage(found) for found in advised(problem, plan)]


ADVICE = {
    "frozen": "before 2026-W53 are frozen. To lose no sale in 2026-W52, give a firm order for 2",
    "bulk": "Its bulk is not there before 2027-W01. To lose no sale from 2026-W52 to 2026-W53, "
    "give a firm order for 4 jars at North in 2026-W52. That takes its bulk by 2026-W52.",
    "small order": "A firm order rules out a larger fill in 2026-W52.",
    "forbidden fill": "A firm order rules out a fill in 2026-W53.",
    "frozen order": "a firm order for 2 jars at North in 2026-W52 (in place of 1).",
    "hours": "for 3 jars at North in 2026-W53 (in place of 1). That takes 2.0 h more at North in",
    "extra hours": "0.5 h more at North in 2027-W01. The hours are on top of the extra hours",
    "notice": "Extra hours at North take notice, and start in 2026-W53.",
    "dear hours": "mostly for extra hours. If it matters more than that, raise stockout_cost or "
    "lower extra_hour_cost.",
    "storage": "raise buffer_cost or lower overflow_cost, or raise max_stock.",
    "component": "too little of LID for a fill in 2027-W01. An order placed now arrives in",
    "components": "takes 0.5 more of OATS by 2027-W01 and 1 more of LID by 2027-W01.",
    "expiry": "are lost. Its stock leaves out 4 jars that will expire unsold. The weeks before",
    "allergen": "No site may fill it. Allow its allergens at a site",
    "max lot": "2027-W01 (in place of 1). No allowed lot was found: set its max_lot to 2.",
    "lot that never fits": "Its min_lot of 7 rules out a fill in 2026-W52 that would pay.",
    "lot too dear to hold": "was found that would all be sold: set its min_lot to 1.",
    "cover": "(in place of 4). No allowed lot was found: set its max_cover_weeks to 2.",
    "delisting": "Its smallest lot is 5 jars, and a fill in 2026-W53 would leave 4 unsold after "
    "2026-W53. If it can be sold for longer, set a later last_sale_week. To lose no sale in "
    "2026-W53, give a firm order for 1 jar at North in 2026-W53. No allowed lot was found that "
    "would all be sold: set its min_lot to 1.",
    "set-up": "a fill in 2026-W52 would save 6 and cost 7.24, mostly for set-ups.",
    "smoothing": "mostly for uneven weeks. If it matters more than that, raise stockout_cost",
}


@pytest.mark.parametrize(("cause", "advice"), ADVICE.items(), ids=ADVICE)
def test_a_message_says_what_would_help(cause, advice):
    assert advice in messages(CAUSES[cause][1])[0]


def test_every_week_of_a_spell_has_the_advice_for_all_of_it():
    problem = oats(hours(999.0, 999.0, 999.0), forecast=(40, 120, 50), opening_stock=49)
    why = (
        "are lost. The weeks before 2027-W02 are frozen. To lose no sale from 2026-W53 to "
        "2027-W01, give a firm order for 161 jars at North in 2026-W53."
    )
    assert messages(replace(problem, frozen_weeks=3), plan_of(0, 0, 0)) == [
        f"Sales of 111 jars out of 120 {why}",
        f"Sales of 50 jars out of 50 {why}",
    ]


def test_a_product_that_is_being_phased_out_is_not_to_be_filled():
    problem = oats(forecast=(2, 0, 0, 0, 0), opening_stock=90, safety_stock=100)
    assert messages(replace(problem, frozen_weeks=3))[0] == (
        "Stock closes 12 jars below its buffer of 100. Add no jars: what is in stock or planned "
        "covers the rest of its forecast. If it is being phased out, give it a last_sale_week."
    )


def test_a_second_cause_is_named_too():
    assert "The week is frozen too." in messages(replace(oats(available_from=1), frozen_weeks=1))[0]
    both = oats(hours(1.0, 1.0, 1.0), max_lot=1)
    assert messages(both)[0].endswith(
        "1.0 h more at North in 2027-W01. No allowed lot was found: set its max_lot to 2."
    )


def test_advice_to_order_names_the_components_that_the_order_would_lack():
    problem = limited(component("LID", 0.5, weeks=1), problem=replace(BASE, frozen_weeks=1))
    assert messages(problem)[0].endswith("That takes 1.5 more of LID by 2026-W52.")
    problem = limited(component("LID", 1, weeks=1), problem=CAUSES["small order"][1])
    assert messages(problem)[0].endswith("That takes 1 more of LID by 2026-W52.")


def test_a_delivery_that_is_larger_than_the_fill_says_why():
    problem = limited(component("LID", 1), problem=replace(BASE, firm_orders=(FirmOrder(0, 0, 4),)))
    assert (
        "takes 5 more of LID by 2027-W01 (with what firm orders already lack)"
        in messages(problem)[0]
    )


def test_a_shortage_after_the_lead_time_says_why_an_order_is_no_help():
    # The site is closed in the last week, and full in the one before.
    problem = limited(component("LID", 2, weeks=1), problem=hours(6.0, 2.0, 0.0))
    [message] = messages(oats(problem, min_lot=2))
    assert message.startswith("Sales of 2 jars out of 2 are lost. Closed sites rule out")
    orders = FirmOrder(0, 1, 0), FirmOrder(0, 2, 0)
    message = messages(replace(problem, firm_orders=orders, sites=hours(6.0, 0.0, 0.0).sites))[0]
    assert "arrives in 2026-W53, and a fill from then on would not pay or would break" in message
    assert message.endswith("That takes 4 more of LID by 2026-W52.")


def test_the_firm_order_that_is_advised_restores_the_buffer():
    problem = replace(oats(safety_stock=3), frozen_weeks=1)
    assert "give a firm order for 5 jars at North in 2026-W52" in messages(problem)[1]
    assert messages(replace(problem, firm_orders=(FirmOrder(0, 0, 5),))) == []


@pytest.mark.parametrize("cause", ADVICE)
def test_advice_to_order_names_the_mode_that_keeps_the_carried_fills(cause):
    message = messages(CAUSES[cause][1], mode="replace")[0]
    assert message.endswith('set firm_orders_mode = "add".') == ("firm order" in message)


def test_a_missed_saving_is_owned_up_to():
    [message] = messages(oats(setup_cost=50, stockout_cost=5), plan_of(0, 4, 0))
    assert "missed a better plan: a fill in 2026-W52 would save 9.84." in message


def test_stock_beyond_cover():
    problem, fills = oats(BASE, min_lot=5, max_cover_weeks=1), np.array([[5, 0, 0]])
    say = Messages(problem, fills, replay(problem, fills), "2026-W52")
    assert say.beyond_cover(BeyondCover(0, 0, 1, "lot_rule")) == (
        "Stock closes at 3, which is 1 jar more than sells within its cover of 1 week. "
        "Its smallest lot is 5 jars. Lower min_lot."
    )


PACK, JAM = gift_pack().products
WORDS = {
    "release": (
        oats(release_weeks=1, opening_stock=3, batches=(Batch(NO_DATE, 3, 2),)),
        [(2, 0, 0)],
        "A fill waits 1 week for its release, so none is ready before 2026-W53. An early release "
        "would help: it has 5 jars waiting, the first 2 until 2026-W53.",
    ),
    "frozen before the wait": (
        replace(oats(release_weeks=1, opening_stock=2), frozen_weeks=1),
        [(0, 2, 0)],
        "To lose no sale in 2026-W53, give a firm order for 2 jars at North in 2026-W52.",
    ),
    "shelf life": (
        oats(CAUSES["cover"][1], max_cover_weeks=9, shelf_life_weeks=5, min_shelf_life_weeks=3),
        [(4, 0, 0)],
        "Its shelf_life_weeks of 5, less the 3 that customers demand, rules out a larger fill in "
        "2026-W52 that would pay. To lose no sale in 2027-W01, give a firm order for 6 jars at "
        "North in 2026-W52 (in place of 4). Some jars would be too old to sell, unless its "
        "shelf_life_weeks can be 6.",
    ),
    "expired component": (
        limited(component("LID", 6, batches=(DatedStock(1, 6),)), problem=hours(2.0, 2.0, 2.0)),
        [(2, 0, 0)],
        "That takes 4 more of LID by 2026-W53 (some of its stock expires before 2026-W53).",
    ),
    "hours for kit and part": (
        gift_pack(hours(4.0, 4.0, 3.0)),
        [(2, 2, 0), (2, 2, 0)],
        "The plan cannot spare the jars of jam for a fill in 2027-W01. As for more of jam by "
        "2027-W01: no site has the hours for a fill in 2027-W01. To lose no sale in 2027-W01, give "
        "a firm order for 2 jars at North in 2027-W01. For the jars that go into it, give jam a "
        "firm order for 2 jars at North in 2027-W01. That takes 1.0 h more at North in 2027-W01.",
    ),
    "part of a part": (
        replace(
            BASE,
            products=(PACK, JAM, replace(JAM, sku="base", available_from=2)),
            parts=(Part(0, 1, 1), Part(1, 2, 2)),
        ),
        [(0, 0, 0)] * 3,
        "cannot spare the jars of base for a fill in 2026-W52. As for more of base by 2026-W52: "
        "its bulk is not there before 2027-W01.",
    ),
    "part that waits": (
        gift_pack(release_weeks=1),
        [(0, 2, 2), (2, 2, 0)],
        "That takes 2 jars more of jam by 2026-W52 (which no fill can bring in time).",
    ),
    "part": (
        replace(
            gift_pack(forecast=(1, 1, 1), opening_stock=2),
            frozen_weeks=1,
            firm_orders=(FirmOrder(0, 0, 3),),
        ),
        [(3, 1, 2), (0, 2, 3)],
        "Sales of 1 jar out of 1 are lost. Kits get its jars first: 3 for pack in 2026-W52.",
    ),
}


@pytest.mark.parametrize(("problem", "fills", "words"), WORDS.values(), ids=WORDS)
def test_a_message_names_the_wait_the_date_or_the_other_product(problem, fills, words):
    assert words in messages(problem, fit_to_sites(problem, np.array(fills)))[0]
