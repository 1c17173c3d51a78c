from dataclasses import replace

import pytest

from models.core.budget import Budget
from models.core.components import Component
from models.core.evaluate import evaluate
from models.core.problem import Problem, Product, Site
from models.lot_sizing.baselines import woi
from models.lot_sizing.params import LotSizingOptions
from tests.models.cases import grocer, tiny_plant, tiny_problem

STEADY = Product("p", (10,) * 8, opening_stock=30, jars_per_hour=10, setup_hours=0)


def fills_of(products, hours, time_limit=60, **covers):
    problem = Problem(products, (Site("S", hours),), len(hours))
    result = woi.solve(problem, Budget(time_limit), LotSizingOptions(woi_cover_weeks=covers))
    evaluate(problem, result.plan).require_valid()
    assert result.lower_bound is None
    return result.plan.fills.tolist()


def test_a_product_is_filled_as_it_reaches_its_buffer():
    # 30 jars last two weeks above the buffer of 10. Each fill adds three more.
    assert fills_of((STEADY,), (9,) * 8, C=3) == [[0, 0, 30, 0, 0, 30, 0, 0]]


def test_a_fill_comes_before_the_holiday_that_it_would_fall_in():
    assert fills_of((STEADY,), (9, 9, 0, 9, 9, 9, 9, 9), C=3) == [[0, 30, 0, 0, 0, 30, 0, 0]]


def test_covers_are_shortened_in_a_week_that_is_too_full():
    # Both are due at once and want 4 weeks, or 4 hours, each. The week has 4 hours in all.
    both = (Product("p", (10,) * 8, 10, 10, setup_hours=0),) * 2
    assert [jars[0] for jars in fills_of(both, (4, 9, 9, 9, 9, 9, 9, 9), C=4)] == [20, 20]


def test_idle_hours_fill_ahead_of_weeks_that_cannot_keep_up():
    # The stock lasts two weeks, but from the second week on only 5 jars a week can be filled.
    assert fills_of((STEADY,), (9,) + (0.5,) * 7, C=6) == [[60, 0, 0, 0, 0, 0, 0, 0]]


def test_the_usual_cover_is_the_categorys_economic_cycle():
    # A: sqrt(2 * 400 / (0.04 * 800)) = 5. C: sqrt(2 * 200 / (0.04 * 100)) = 10.
    products = tuple(
        Product(str(jars), (jars,), category=category)
        for category, jars in (("A", 300), ("A", 500), ("C", 100))
    )
    problem = Problem(products, (Site("S", (9,) * 30),), 30)
    assert woi.cover_weeks(problem, {}).tolist() == [5, 5, 10]
    assert woi.cover_weeks(problem, {"C": 7}).tolist() == [5, 5, 7]


def test_with_hours_to_spare_no_avoidable_sale_is_lost():
    problem = grocer(2, products=60, weeks=20, load=0.4)
    result = woi.solve(problem, Budget(), LotSizingOptions())
    assert not evaluate(problem, result.plan).stock.lost_sales[~problem.too_early].any()


@pytest.mark.parametrize("time_limit", [0, 60])
def test_plans_are_valid_under_every_rule(time_limit):
    tiny = *map(tiny_problem, range(100)), *map(tiny_plant, range(40))
    for problem in (*tiny, grocer(1, 60, load=1.4, rich=True)):
        result = woi.solve(problem, Budget(time_limit), LotSizingOptions())
        assert evaluate(problem, result.plan).faults == ()


def test_extra_hours_are_bought_for_what_is_due_and_not_for_cover():
    site = Site("S", (0.5,) * 3, extra_hours=9, extra_hour_cost=2)
    problem = Problem((replace(STEADY, opening_stock=10),), (site,), 3, smoothing_cost=0)
    result = woi.solve(problem, Budget(), LotSizingOptions(woi_cover_weeks={"C": 3}))
    assert result.plan.fills.tolist() == [[10, 10, 10]]
    assert result.cost == pytest.approx(3 * (200 + 10 * 0.04 + 0.5 * 2))


@pytest.mark.parametrize(
    ("lids", "expected"),
    [
        (15, [[0, 0], [15, 0], [0, 0]]),  # the product with no stock needs 20
        (30, [[10, 0], [20, 0], [0, 0]]),  # what is due now comes before anybody's cover
        (60, [[20, 0], [30, 0], [0, 10]]),  # and so does what is due before new lids arrive
        (70, [[20, 0], [40, 0], [0, 10]]),
    ],
)
def test_scarce_components_go_to_the_most_urgent_needs(lids, expected):
    problem = Problem(
        tuple(replace(STEADY, opening_stock=stock) for stock in (10, 0, 20)),
        (Site("S", (40,) * 8),),
        8,
        components=(Component("lid", lids, lead_time_weeks=2, per_jar={0: 1, 1: 1, 2: 1}),),
        components_limit_fills=True,
    )
    result = woi.solve(problem, Budget(), LotSizingOptions(woi_cover_weeks={"C": 4}))
    assert result.plan.fills[:, :2].tolist() == expected
