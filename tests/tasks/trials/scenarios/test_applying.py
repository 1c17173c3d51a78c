import tomllib

import pytest

from models.core.problem import ChangeoverKey, FirmOrder, Problem, Product, Site
from tasks.trials.scenarios.applying import Variation
from tasks.trials.scenarios.definitions import Scenario

BASE = Problem(
    products=(
        Product("0870", (5, 5, 5, 5), 40, category="A", allergens=frozenset({"gluten"})),
        Product("870", (10, 10, 10, 10), 7, category="A", available_from=3),
        Product("nuts", (20, 20, 20, 20), 9, allergens=frozenset({"nuts"})),
    ),
    sites=(
        Site("North", (8.0, 8.0, 0.0, 8.0)),
        Site("South", (4.0, 2.0, 0.0, 4.0), 1.5, frozenset({"nuts"})),
    ),
    weeks=4,
    firm_orders=(FirmOrder(0, 0, 30, site=1), FirmOrder(2, 1, 50, site=0)),
    fill_rates={(0, 1): 77.0, (1, 0): 88.0},
    changeovers={ChangeoverKey(1, 0, 1): 3.0, ChangeoverKey(None, 1, 0): 2.0},
)


def varied(changes):
    """Weeks 0 to 3 are 2026-W52, 2026-W53, 2027-W01 and 2027-W02."""
    return Variation(BASE, "2026-W52", Scenario(name="x", **tomllib.loads(changes)))


def test_more_demand_keeps_its_total_in_whole_jars_and_reaches_the_last_buffer():
    problem = varied("demand = { factor = 1.1 }").problem

    assert problem.demand[0].tolist() == [6, 5, 6, 5]
    assert problem.buffer[2].tolist() == [22, 22, 22, 22]


@pytest.mark.parametrize("weeks", ['from = "+1", to = "+2"', 'from = "2026-W53", to = 2027-01-10'])
def test_a_change_holds_from_its_first_week_to_its_last(weeks):
    problem = varied(f"demand = {{ factor = 2, {weeks} }}").problem

    assert problem.demand[1].tolist() == [10, 20, 20, 10]
    assert problem.buffer[1, -1] == 10


@pytest.mark.parametrize(
    ("conditions", "stock"),
    [
        ('skus = "870"', [40, 0, 9]),
        ('skus = ["870", "870", "nuts"]', [40, 0, 0]),
        ('categories = "A"', [0, 0, 9]),
        ('allergens = ["Nuts", "gluten"]', [0, 7, 0]),
        ('categories = "A", allergens = ["nuts", "gluten"]', [0, 7, 9]),
    ],
)
def test_a_product_must_meet_every_condition(conditions, stock):
    problem = varied(f"stock = {{ factor = 0, {conditions} }}").problem
    assert problem.per_product("opening_stock").tolist() == stock


def test_a_closed_site_lets_its_firm_orders_go():
    variation = varied('hours = { sites = "South", hours = 0, from = "2026-W01", to = "+1" }')

    assert variation.problem.hours.tolist() == [[8, 8, 0, 8], [0, 0, 0, 4]]
    assert variation.problem.firm_sites == {(2, 1): 0}
    assert variation.notes == ["1 firm order(s) may leave a site that has lost hours."]


def test_an_order_that_no_open_site_may_fill_is_dropped_unless_a_new_one_may():
    closing = 'hours = { sites = "North", hours = 0 }'  # South may not fill nuts
    new_site = 'new_site = { site = "East", hours_per_week = 8 }'

    assert varied(closing).problem.firm_orders == BASE.firm_orders[:1]
    assert len(varied(f"{closing}\n{new_site}").problem.firm_orders) == 2


def test_changes_apply_one_after_another():
    problem = varied('hours = [{ hours = 1, from = "+2" }, { factor = 2 }]').problem
    assert problem.hours.tolist() == [[16, 16, 2, 2], [8, 4, 2, 2]]


def test_late_bulk_never_comes_earlier_and_drops_the_orders_before_it():
    variation = varied('late_bulk = { available_from = "+1" }')

    assert variation.problem.per_product("available_from").tolist() == [1, 3, 1]
    assert variation.problem.firm_orders == BASE.firm_orders[1:]
    assert variation.notes == ["1 firm order(s) are dropped for want of bulk or an open site."]


def test_a_new_site_takes_after_the_one_it_is_like():
    problem = varied('new_site = { site = "East", like = "South", from = "+1" }').problem

    assert problem.hours[2].tolist() == [0, 2, 0, 4]
    assert problem.rates[:, 2].tolist() == [77, 450, 0]
    assert [problem.changeover_hours(2, *pair) for pair in ((0, 1), (1, 0))] == [3, 2]


def test_a_new_site_of_its_own_kind_shares_the_holidays():
    site = 'site = "East", hours_per_week = 5, speed = 2, excluded_allergens = "Gluten"'
    problem = varied(f"new_site = {{ {site} }}").problem

    assert problem.hours[2].tolist() == [5, 5, 0, 5]
    assert problem.rates[:, 2].tolist() == [0, 600, 600]


@pytest.mark.parametrize("weeks", ['to = "2026-W50"', 'from = "2027-W30"'])
def test_a_change_outside_the_plan_is_noted(weeks):
    variation = varied(f"demand = {{ factor = 2, {weeks} }}")

    assert (variation.problem.demand == BASE.demand).all()
    assert variation.notes == ["A change lies outside 2026-W52 to 2027-W02, the weeks planned."]


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ('stock = { factor = 0, skus = "nut" }', 'stock.skus: "nut" is no planned product. Did'),
        ('stock = { factor = 0, categories = "B" }', "stock.categories: no product meets"),
        ('stock = { factor = 0, allergens = "soy" }', 'stock.allergens: "soy" is no allergen'),
        ('hours = { hours = 0, sites = "north" }', 'hours.sites: "north" is no site. Did you'),
        ('hours = { hours = 0, from = "+2", to = "+1" }', "hours.to: +1 is before +2."),
        ('new_site = { site = "North", like = "South" }', 'new_site.site: "North" is there'),
        (f"demand = [{'{ factor = 1000 },' * 3}]", "demand.factor: gives 20,000,000,000 jars"),
    ],
)
def test_what_the_input_does_not_have_is_a_fault(changes, fault):
    [found] = varied(changes).faults
    assert found.startswith(fault)
