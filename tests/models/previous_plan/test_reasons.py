"""Oats sell 100 a week, and the earlier plan filled 200 in weeks 1 and 3, at North."""

from dataclasses import replace

import numpy as np
import pytest

from models.core.components import Component
from models.core.kits import Part
from models.core.problem import FirmOrder, Problem, Product, Site
from models.previous_plan.changes import Slot, compare_fills
from models.previous_plan.reasons import Before, Reasons

OATS = Product("oats", (100,) * 5, 100, jars_per_hour=100, buffer_weeks=0)
NORTH, SOUTH = Site("North", (8.0,) * 5), Site("South", (8.0,) * 5)
PROBLEM = Problem((OATS,), (NORTH, SOUTH), weeks=5, smoothing_cost=0)
OLD = [0, 200, 0, 200, 0]
LARGER, SMALLER, SOONER, LATER = (
    [0, 250, 0, 200, 0],
    [0, 150, 0, 200, 0],
    [200, 0, 0, 200, 0],
    [0, 0, 200, 200, 0],
)
BEFORE = Before(
    weeks=5,
    fills=np.array([OLD]),
    demand=PROBLEM.demand,
    buffer=PROBLEM.buffer,
    has_order=np.zeros((1, 5), dtype=bool),
    hours={(site, week): (8, 6) for site in ("North", "South") for week in range(5)},
    stock_news={},
    has_other_data=np.array([False]),
    has_other_settings=False,
)


def reasons(fills, problem=PROBLEM, site="North", used=0, **before):
    """Of the changed fills, the earliest first. `used` are the hours of each site and week."""

    def slots(weekly, site):
        return {("oats", at): Slot(at, jars, site, 1) for at, jars in enumerate(weekly) if jars}

    hours_used = np.full(problem.hours.shape, used)
    why = Reasons(problem, np.array([fills]), hours_used, replace(BEFORE, **before))
    pairs = compare_fills(slots(OLD, "North"), slots(fills, site), range(2))
    return [why.of(pair) for pair in sorted(pairs, key=lambda pair: pair.weeks) if pair.change]


def with_oats(**fields):
    return replace(PROBLEM, products=(replace(OATS, **fields),))


def with_north(*hours):
    return replace(PROBLEM, sites=(Site("North", hours), SOUTH))


@pytest.mark.parametrize(
    ("fills", "news", "reason"),
    [
        (LARGER, {"sales": 50}, "sold_more"),
        (SOONER, {"sales": 50}, "sold_more"),
        (SMALLER, {"sales": -50}, "sold_less"),
        (LATER, {"sales": -100}, "sold_less"),
        (LARGER, {"sales": 20, "fills": 30}, "fill_missed"),
        (LARGER, {"sales": -150, "fills": 200}, "fill_missed"),
        (SMALLER, {"stock": -50}, "stock_higher"),
        (SMALLER, {"sales": 50}, "replanned"),  # It points the other way.
        (SMALLER, {"sales": -50, "fills": 200}, "replanned"),  # and so does the sum
        (LARGER, {"sales": 4}, "replanned"),  # 4 jars do not explain 50.
    ],
)
def test_news_of_the_stock_counts_if_it_explains_the_change(fills, news, reason):
    stock_news = {cause: np.array([jars]) for cause, jars in news.items()}

    assert reasons(fills, stock_news=stock_news) == [reason]


@pytest.mark.parametrize(
    ("fills", "problem", "reason"),
    [
        (LARGER, with_oats(forecast=(100, 100, 150, 100, 100)), "forecast_rose"),
        (SMALLER, with_oats(forecast=(100, 100, 50, 100, 100)), "forecast_fell"),
        (SMALLER, with_oats(forecast=(100, 100, 100, 100, 50)), "replanned"),  # the next fill's
        (LARGER, with_oats(safety_stock=50), "buffer_rose"),
        (LARGER, replace(PROBLEM, firm_orders=(FirmOrder(0, 1, 250),)), "edit"),
        ([0, 0, 0, 200, 0], replace(PROBLEM, frozen_weeks=2), "edit"),  # no longer listed
        (SOONER, with_north(8, 0, 8, 8, 8), "hours"),
        (SOONER, with_north(12, 8, 8, 8, 8), "hours"),
        (SOONER, with_north(8, 7, 8, 8, 8), "replanned"),  # The 6 hours still fit.
        ([0, 400, 0, 0, 0], PROBLEM, "cheaper"),  # a set-up of 200 against 400 * 0.04
        (SMALLER, replace(PROBLEM, smoothing_cost=1), "smoothing"),
    ],
)
def test_a_change_is_put_down_to_what_differs_in_the_problem(fills, problem, reason):
    assert reasons(fills, problem)[0] == reason


def test_a_full_week_and_a_lacking_component_are_named():
    lid = Component("lid", per_jar={0: 1.0}, stock=150, lead_time_weeks=2, receipts=(0.0,) * 5)
    few_lids = replace(PROBLEM, components=(lid,), components_limit_fills=True)

    assert reasons(SMALLER, few_lids) == ["component"]
    # 50 jars and their set-up take 0.75 hours.
    assert reasons(SMALLER, used=7.3) == ["making_room"]
    assert reasons(SMALLER, used=7.2) == ["replanned"]


def test_a_rule_that_forbids_the_old_fill_comes_before_news():
    changed = {"has_other_data": np.array([True]), "stock_news": {"sales": np.array([50])}}
    both_larger = [0, 250, 0, 250, 0]

    assert reasons(both_larger, with_oats(min_lot=250), **changed) == ["product_data"] * 2
    assert reasons(LARGER, with_oats(min_lot=150), **changed) == ["sold_more"]


def test_news_that_one_fill_has_made_up_for_does_not_explain_the_next():
    found = reasons([0, 300, 0, 150, 0], stock_news={"sales": np.array([50])})

    assert found == ["sold_more", "other_fill"]


def test_an_order_that_is_taken_out_is_an_edit_and_so_is_what_it_does_to_the_next_fill():
    had_order = np.array([[False, True, False, False, False]])

    assert reasons([0, 150, 0, 250, 0], has_order=had_order) == ["edit", "edit"]


def test_another_site_has_reasons_of_its_own():
    named = replace(PROBLEM, firm_orders=(FirmOrder(0, 1, 200, site=1),))

    assert reasons(OLD, named, "South") == ["edit"]
    assert reasons(OLD, with_north(8, 0, 8, 8, 8), "South") == ["hours"]
    assert reasons(OLD, site="South", used=7) == ["making_room"]
    assert reasons(OLD, site="South", stock_news={"sales": np.array([50])}) == ["replanned"]


def test_news_counts_up_to_the_release_of_the_next_fill():
    late = {"forecast": (100, 100, 100, 150, 100)}
    assert reasons(LARGER, with_oats(**late)) != ["forecast_rose"]
    assert reasons(LARGER, with_oats(**late, release_weeks=1)) == ["forecast_rose"]


def test_stock_that_is_held_for_longer_is_less_stock():
    assert reasons(SOONER, waits_longer=np.array([[100, 100, 0, 0, 0]])) == ["stock_lower"]


def test_a_part_follows_its_kit_and_a_kit_gives_way_to_a_part_that_cannot_be_there():
    def changed(old, new, **oats):
        products = replace(OATS, **oats), replace(OATS, sku="box")
        problem = replace(PROBLEM, products=products, parts=(Part(1, 0, 1),))
        same = {"demand": problem.demand, "buffer": problem.buffer, "fills": np.array(old)}
        same |= {"has_order": np.zeros((2, 5), dtype=bool), "has_other_data": np.zeros(2, bool)}
        why = Reasons(problem, np.array(new), 0 * problem.hours, replace(BEFORE, **same))
        before, now = (
            {(p.sku, 1): Slot(1, row[1], "North", 1) for p, row in zip(products, plan, strict=True)}
            for plan in (old, new)
        )
        return {pair.sku: why.of(pair) for pair in compare_fills(before, now, ()) if pair.change}

    assert changed([OLD, OLD], [LARGER, LARGER])["oats"] == "kit_fill"
    late = {"opening_stock": 250, "release_weeks": 2}
    assert changed([OLD, OLD], [OLD, SMALLER], **late) == {"box": "component"}
