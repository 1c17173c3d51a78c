from dataclasses import replace

import numpy as np
import pytest

from models.core import Problem, Product, Site
from models.core.kits import Part
from models.core.starting_plan import HOURS_AT, ChangeCosts, Fill, StartingPlan
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.previous_plan.rolling import PreviousPlan, shifted
from models.previous_plan.steadiness import Stability, starting_plan

OATS = Product("oats", (100,) * 4, opening_stock=300, setup_cost=40, jars_per_hour=100)
PROBLEM = Problem((OATS,), (Site("North", (8.0,) * 4),), weeks=4, frozen_weeks=1)
FILLS = Fill(0, "oats", 50, "North", 8), Fill(2, "oats", 200, "North", 8)
# The frozen fill is no firm order here, so it is not made.
EARLIER = PreviousPlan(FILLS, {"oats": [200, 100, 200, 100]}, weeks=4, hours=[(8, 8.5)] * 4)
WITH_NEWS, WITHOUT_NEWS = ChangeCosts(28, 6, 14, 0, True), ChangeCosts(40, 40, 40, 0, False)
NO_NEWS_AT_ALL = ChangeCosts(400, 400, 400, 0, False)


def oats(**changes):
    return replace(PROBLEM, products=(replace(OATS, **changes),))


def costs(problem=PROBLEM, earlier=EARLIER, **settings):
    return starting_plan(problem, earlier, Stability(**settings)).costs["oats"]


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (PROBLEM, NO_NEWS_AT_ALL),
        (oats(opening_stock=290), NO_NEWS_AT_ALL),
        (oats(opening_stock=289), WITH_NEWS),
        (oats(forecast=(100, 100, 100, 50)), WITH_NEWS),
        (replace(PROBLEM, sites=(Site("North", (8.0, 9.0, 8.0, 8.0)),)), WITH_NEWS),
        (replace(PROBLEM, sites=(Site("North", (8.0, 7.0, 8.0, 8.0)),)), WITH_NEWS),
        (replace(PROBLEM, sites=(Site("North", (8.0, 8.5, 8.0, 8.0)),)), NO_NEWS_AT_ALL),
    ],
    ids=[
        "as planned",
        "a little less stock",
        "less stock",
        "forecast",
        "more hours",
        "fewer",
        "agreed",
    ],
)
def test_news_makes_a_change_cheaper(problem, expected):
    assert costs(problem) == expected


@pytest.mark.parametrize(("stock", "expected"), [(600, WITHOUT_NEWS), (601, WITH_NEWS)])
def test_a_surprise_of_more_than_a_weeks_demand_for_all_is_news_for_all(stock, expected):
    problem = replace(PROBLEM, products=(OATS, replace(OATS, sku="rice", opening_stock=stock)))
    earlier = replace(EARLIER, expected=EARLIER.expected | {"rice": [300, 200, 100, 0]})

    assert costs(problem, earlier) == expected


def test_demand_that_ends_after_the_near_weeks_is_news_unless_that_is_in_the_tail():
    ending = oats(forecast=(100, 100, 100, 0))

    assert costs(ending, stability_weeks=2).has_news
    assert not costs(replace(ending, tail_weeks=1), stability_weeks=2).has_news


def test_other_data_is_news():
    assert costs(earlier=EARLIER.with_news({"oats"})) == WITH_NEWS


def test_a_fill_with_a_free_set_up_is_worth_a_week_of_holding_it():
    assert costs(oats(setup_cost=0)).drop_cost == 10 * 200 * OATS.holding_cost


def test_scarce_hours_add_to_the_worth_of_a_fill_without_news():
    # 12 in one of four weeks is 3 an hour, and the fill takes two hours.
    earlier = replace(EARLIER, multipliers={(f"{HOURS_AT}North", 1): 12.0})

    assert costs(earlier=earlier).drop_cost == 400 + 6


def test_given_costs_hold_with_or_without_news_and_let_no_buffer_dip():
    learnt = oats(learnt_buffer=(100,))

    assert costs(learnt).buffer_leeway == 0.3
    assert costs(learnt, stability_cost=9) == ChangeCosts(9, 9, 9, 0, False)
    assert costs(oats(opening_stock=0), stability_cost=90) == ChangeCosts(90, 90, 14, 0, True)
    assert costs(stability_cost=9, resize_cost=0) == ChangeCosts(9, 9, 0, 0, False)


def test_with_a_stability_cost_of_0_only_the_frozen_weeks_are_kept():
    assert starting_plan(PROBLEM, EARLIER, Stability(0)) == StartingPlan(FILLS[:1])


def test_charges_cover_only_the_products_and_near_weeks_that_the_plan_had():
    problem = replace(PROBLEM, products=(replace(OATS, sku="new"), OATS))
    start = starting_plan(problem, replace(EARLIER, weeks=3), Stability(9, 4))

    surcharge = steadiness_of(replace(problem, start=start)).surcharge

    assert surcharge.tolist() == [[0, 0, 0, 0], [0, 9, -9, 0]]


@pytest.mark.parametrize(
    ("changes", "waived"),
    [
        ({"opening_stock": 270}, [0, 30, 0, 0]),  # The last week has no fill to wait for.
        ({"opening_stock": 269}, [0, 0, 0, 0]),
        ({"opening_stock": 270, "safety_stock": 71}, [0, 0, 0, 0]),
    ],
)
def test_a_learnt_buffer_may_dip_a_little_before_a_kept_fill(changes, waived):
    problem = oats(learnt_buffer=(100,), **changes)
    problem = replace(problem, start=starting_plan(problem, EARLIER, Stability()))
    steadiness, kept = steadiness_of(problem), replay(problem, np.array([[0, 0, 200, 0]]))

    assert steadiness.waived.tolist() == [waived]
    assert steadiness.charges(kept) == -WITH_NEWS.drop_cost - sum(waived) * OATS.buffer_cost


def test_early_multipliers_go_by_the_date_and_late_ones_by_the_end_of_the_plan():
    multipliers = {("hours", week): 10.0 + week for week in range(4)}

    assert list(shifted(multipliers, 1, 4).values()) == [11, 12, 12, 13]


def test_news_of_a_kit_is_news_for_its_part_and_not_the_other_way_round():
    def with_news(*skus):
        products = OATS, replace(OATS, sku="box")
        problem = replace(PROBLEM, products=products, parts=(Part(1, 0, 1),))
        earlier = replace(EARLIER, expected={**EARLIER.expected, "box": [200, 100, 0, 0]})
        start = starting_plan(problem, earlier.with_news(skus), Stability())
        return [sku for sku, own in start.costs.items() if own.has_news]

    assert (with_news(), with_news("oats"), with_news("box")) == ([], ["oats"], ["oats", "box"])
