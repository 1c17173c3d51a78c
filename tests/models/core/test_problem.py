import numpy as np
import pytest

from models.core.problem import ChangeoverKey, Problem, Product, Site

SITE = Site("S", (10.0,) * 4)


def test_demand_past_the_forecast_is_the_last_four_weeks_rounded_half_up():
    # (2 + 3 + 2 + 3) / 4 = 2.5, which rounds to 3; the first week is not counted.
    assert Product("P", (90, 2, 3, 2, 3)).demand(7).tolist() == [90, 2, 3, 2, 3, 3, 3]
    assert Product("P", (1, 2)).demand(3).tolist() == [1, 2, 2]
    assert Product("P", (1, 2, 3)).demand(2).tolist() == [1, 2]
    assert Product("P", ()).demand(2).tolist() == [0, 0]


@pytest.mark.parametrize(
    ("min_lot", "multiple", "smallest"), [(100, 12, 108), (96, 12, 96), (0, 6, 6), (0, 1, 1)]
)
def test_the_smallest_lot_is_a_positive_multiple(min_lot, multiple, smallest):
    assert Product("P", (), min_lot=min_lot, lot_multiple=multiple).smallest_lot == smallest


def test_the_buffer_is_coming_demand_or_the_safety_stock():
    # Demand runs 4, 0, 2, 10, then 4, 4: the next two weeks hold 2, 12, 14 and 8.
    product = Product("P", (4, 0, 2, 10), buffer_weeks=2, safety_stock=5)
    assert Problem((product,), (SITE,), 4).buffer.tolist() == [[5, 12, 14, 8]]


def test_the_cover_limit_always_leaves_room_for_buffer_and_one_lot():
    # Two weeks of cover are 2, 12, 14, 8; next week's demand plus a lot of 3 is 3, 5, 13, 7.
    limited = Product("P", (4, 0, 2, 10), max_cover_weeks=2, min_lot=3)
    problem = Problem((limited, Product("Q", (1,))), (SITE,), 4)
    assert problem.cover_limit.tolist() == [[3, 12, 14, 8], [np.inf] * 4]


def test_too_early_is_frozen_or_before_the_bulk():
    products = (Product("P", (1,)), Product("Q", (1,), available_from=3))
    problem = Problem(products, (SITE,), 4, frozen_weeks=1)
    assert problem.too_early.astype(int).tolist() == [[1, 0, 0, 0], [1, 1, 1, 0]]


def test_a_listed_rate_replaces_speed_but_not_an_exclusion():
    products = (Product("P", (), jars_per_hour=100), Product("N", (), allergens=frozenset("n")))
    sites = (Site("S", (1,), speed=0.5), Site("T", (1,), 2, excluded_allergens=frozenset("n")))
    problem = Problem(products, sites, 1, fill_rates={(1, 0): 70, (1, 1): 80})
    assert problem.rates.tolist() == [[50, 200], [70, 0]]


def with_allergens(**fields):
    """Products 0 to 3 hold nothing, a, a and b, and a again with a long set-up."""
    products = [Product(text, (), allergens=frozenset(text)) for text in ("", "a", "ab")]
    products.append(Product("slow", (), allergens=frozenset("a"), setup_hours=2))
    return Problem(tuple(products), (SITE, SITE), 4, **fields)


@pytest.mark.parametrize(
    ("previous", "product", "carry_over", "any_difference"),
    [(None, 2, 0.25, 0.25), (0, 1, 0.25, 1.5), (2, 1, 1.5, 1.5), (3, 1, 0.25, 0.25), (2, 3, 2, 2)],
)
def test_changeovers_follow_the_allergen_rule(previous, product, carry_over, any_difference):
    for rule, hours in (("carry_over", carry_over), ("any_difference", any_difference)):
        assert with_allergens(allergen_rule=rule).changeover_hours(0, previous, product) == hours


def test_a_sites_own_changeover_beats_the_general_one():
    rows = {(None, 2, 1): 0.7, (1, 2, 1): 0.0, (None, None, 1): 0.9}
    problem = with_allergens(changeovers={ChangeoverKey(*key): h for key, h in rows.items()})
    assert [problem.changeover_hours(site, 2, 1) for site in (0, 1)] == [0.7, 0.0]
    assert problem.changeover_hours(1, None, 1) == 0.9
    assert problem.is_deep_clean(2, 1)
