import tomllib
from dataclasses import replace

import pytest

from models.core.components import Component, DatedStock
from models.core.expiry import NO_DATE, Batch
from models.core.kits import Part
from models.core.problem import ChangeoverKey, FirmOrder, Problem, Product, Site
from tasks.trials.scenarios.definitions import Scenario, vary, without_effect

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
PLANT = replace(
    BASE,
    products=(replace(BASE.products[0], batches=(Batch(1, 15), Batch(3, 15))), *BASE.products[1:]),
    sites=(BASE.sites[0], replace(BASE.sites[1], min_share=0.5, extra_hours=2, extra_hour_cost=30)),
    components=(
        Component("lid", 80, lead_time_weeks=3, per_jar={0: 1, 2: 1}, receipts=(0, 5, 7, 0)),
        Component("label", 10, lead_time_weeks=2, per_jar={1: 1}, receipts=(3, 0, 0, 0)),
    ),
    components_limit_fills=True,
)


def varied(changes, problem=BASE):
    """Weeks 0 to 3 are 2026-W52, 2026-W53, 2027-W01 and 2027-W02."""
    scenario = Scenario(name="x", **tomllib.loads(changes))
    return vary(problem, "2026-W52", {"North": 8, "South": 4}, scenario)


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
        (
            "site_terms = { min_hours_per_week = 5 }",
            "site_terms.min_hours_per_week: 5 is more than",
        ),
        ("component_terms = { stock = 0 }", "component_terms.components: the input has none."),
    ],
)
def test_what_the_input_does_not_have_is_a_fault(changes, fault):
    [found] = varied(changes).faults
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("changes", "expiring"),
    [
        # Of 15 jars, the first week sells 5. Of the other 15, the next two weeks sell 10.
        ("stock = { factor = 1 }", (10, 5)),
        ("stock = { factor = 0.5 }", (3, 0)),  # 8 and 7 jars
        ("stock = { factor = 0 }", ()),
        ("demand = { factor = 2 }", (5, 0)),
    ],
)
def test_what_expires_follows_stock_and_demand(changes, expiring):
    problem = varied(changes, PLANT).problem

    assert problem.expiring[0] == expiring
    assert sum(b.jars for b in problem.products[0].batches) <= problem.products[0].opening_stock


def test_a_minimum_is_of_the_usual_hours_and_follows_the_hours():
    changes = """
        site_terms = { sites = "North", min_hours_per_week = 6 }
        hours = { factor = 0.5, from = "+3" }
    """
    assert varied(changes, PLANT).problem.min_hours.tolist() == [[6, 6, 0, 3], [2, 1, 0, 1]]


def test_terms_that_are_not_given_stay():
    problem = varied("site_terms = { extra_hours = 3, extra_notice_weeks = 1 }", PLANT).problem

    assert problem.extra_hours.tolist() == [[0, 3, 0, 3]] * 2
    assert problem.extra_hour_cost.tolist() == [0, 30]


@pytest.mark.parametrize(
    ("own", "minimum", "extra"),
    [
        ('like = "South"', 2, 2),
        ('like = "South", hours_per_week = 10, extra_hours = 0', 5, 0),
        ('like = "South", min_hours_per_week = 1', 1, 2),
        ("hours_per_week = 10, min_hours_per_week = 3, extra_hours = 1", 3, 1),
    ],
)
def test_a_new_site_has_its_own_terms_or_those_of_its_like(own, minimum, extra):
    problem = varied(f'new_site = {{ site = "East", {own} }}', PLANT).problem
    assert (problem.min_hours[2, 0], problem.extra_hours[2, 0]) == (minimum, extra)


@pytest.mark.parametrize(
    ("changes", "lids", "labels"),
    [
        ("component_terms = { stock = 90 }", [90, 95, 102], [93, 93]),
        ('component_terms = { components = "lid", lead_time_weeks = 1 }', [80], [13, 13]),
        ("late_delivery = { weeks_late = 1 }", [80, 80, 85], [10, 13]),
        ('late_delivery = { weeks_late = 9, from = "+2" }', [80, 85, 85], [13, 13]),
        ('new_delivery = { component = "lid", week = "+1", quantity = 4 }', [80, 89, 96], [13, 13]),
    ],
)
def test_the_supply_of_components_within_their_lead_times(changes, lids, labels):
    variation = varied(changes, PLANT)

    assert [limit.supply.tolist() for limit in variation.problem.component_limits] == [lids, labels]
    assert variation.notes == []


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ("component_terms = { stock = 74 }", "Firm orders need more of lid than there is."),
        ('late_delivery = { weeks_late = 1, from = "+3" }', "has no such delivery"),
        ('component_terms = { components = "lids", stock = 0 }', 'Did you mean "lid"?'),
        ('new_delivery = { component = "lid", week = "2026-W50", quantity = 4 }', "is past."),
    ],
)
def test_what_is_said_about_components(changes, said):
    variation = varied(changes, PLANT)

    [found] = variation.faults + variation.notes
    assert said in found


@pytest.mark.parametrize(
    ("problem", "changes", "remark"),
    [
        (BASE, "settings = { overflow_cost = 2 }", "overflow_cost does nothing without a max_"),
        (replace(BASE, max_stock=0), "settings = { overflow_cost = 2 }", None),
        (BASE, "settings = { min_shelf_life_weeks = 2 }", "min_shelf_life_weeks does nothing"),
        (BASE, "settings = { components_limit_fills = true }", "components_limit_fills does no"),
        (PLANT, "settings = { min_shelf_life_weeks = 2, components_limit_fills = true }", None),
        (BASE, "settings = { service_level = 0.9 }", "service_level does nothing without"),
        (BASE, "site_terms = { extra_hour_cost = 9 }", "extra_hour_cost does nothing without"),
        (PLANT, "site_terms = { extra_hour_cost = 9 }", None),
        (PLANT, "site_terms = { extra_hours = 1 }", "Extra hours at North are free."),
        (PLANT, "site_terms = { extra_notice_weeks = 4 }", "The notice for extra hours outlasts"),
        (
            replace(PLANT, components_limit_fills=False),
            "late_delivery = { weeks_late = 1 }",
            "Its components change nothing",
        ),
        (PLANT, "component_terms = { lead_time_weeks = 0 }", None),
        (PLANT, "component_terms = [{ lead_time_weeks = 0 }, { stock = 0 }]", "A component with"),
        (PLANT, 'new_delivery = { component = "lid", week = "+2", quantity = 1 }', None),
        (PLANT, 'new_delivery = { component = "lid", week = "+3", quantity = 1 }', "The delivery"),
    ],
)
def test_a_change_that_can_have_no_effect_gets_a_remark(problem, changes, remark):
    scenario = Scenario(name="x", **tomllib.loads(changes))

    found = without_effect(scenario, varied(changes, problem), has_errors=False)

    assert [one[: len(remark or "")] for one in found] == [remark] * bool(remark)


def test_less_stock_still_waits_for_its_release():
    waits = replace(BASE.products[0], batches=(Batch(NO_DATE, 30, 2),))
    base = replace(BASE, products=(waits, *BASE.products[1:]))

    problem = varied("stock = { factor = 0.5 }", base).problem

    assert (problem.opening_stock[0], problem.opening_waiting[0, 2]) == (5, 15)


DATED = replace(
    PLANT,
    components=(replace(PLANT.components[0], batches=(DatedStock(1, 20), DatedStock(2, 20))),),
)


@pytest.mark.parametrize(("stock", "dated"), [(0, []), (40, [10, 10]), (100, [20, 20])])
def test_less_of_a_component_comes_off_its_batches_and_more_has_no_date(stock, dated):
    found = varied(f"component_terms = {{ stock = {stock} }}", DATED)

    assert [batch.units for batch in found.problem.components[0].batches] == dated
    # The firm orders take 80 lids, all of them before the last batch has expired.
    assert any("need more of lid" in note for note in found.notes) == (stock < 80)


def test_a_part_is_no_component():
    kits = replace(PLANT, parts=(Part(0, 2, 1),))

    [fault] = varied('component_terms = { components = "nuts", stock = 0 }', kits).faults

    assert "is a product, which is filled and not bought" in fault


@pytest.mark.parametrize(("life", "faults"), [(3, 0), (2, 1)])
def test_terms_under_which_a_product_could_never_be_sold_are_a_fault(life, faults):
    found = varied(
        f'product_terms = {{ skus = "nuts", release_weeks = 2, shelf_life_weeks = {life} }}'
    )

    assert found.problem.release_weeks.tolist() == [0, 0, 0 if faults else 2]
    assert ["could never be sold" in fault for fault in found.faults] == [True] * faults
