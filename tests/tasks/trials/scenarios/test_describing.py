import tomllib

import pytest

from tasks.settings import Settings
from tasks.trials.scenarios.definitions import Scenario, describe

BASE = Settings(first_week="2026-W35")


def described(changes):
    scenario = Scenario(name="x", **tomllib.loads(changes))
    return describe(scenario, BASE, Settings(**BASE.model_dump() | scenario.settings))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (
            'demand = { factor = 1.2, categories = "A", from = "+5" }',
            "Demand of category A up 20% from 2026-W40",
        ),
        (
            'demand = { factor = 0.875, allergens = ["nuts", "soy"], to = "+0" }',
            "Demand of products with nuts or soy down 12.5% through 2026-W35",
        ),
        (
            'demand = { factor = 1, from = "2026-W52", to = "+20" }',
            "Demand unchanged in 2026-W52 to 2027-W02",
        ),
        (
            'stock = { factor = 0, skus = ["1", "2", "1"], categories = ["A", "B"] }',
            "Opening stock of products 1 and 2 in categories A and B down to nothing",
        ),
        (
            'late_bulk = { skus = "1", allergens = "nuts", available_from = "+8" }',
            "No bulk for product 1 with nuts before 2026-W43",
        ),
        (
            'hours = { sites = "Harbour", hours = 0, from = "+5", to = "2026-W43" }',
            "Harbour closed in 2026-W40 to W43",
        ),
        ('hours = { factor = 0, from = "+5", to = "2026-W40" }', "All sites closed in 2026-W40"),
        (
            'hours = [{ sites = ["a", "b"], hours = 37.5 }, { factor = 1.1 }]',
            "Hours of a and b set to 37.5 a week; Hours of all sites up 10%",
        ),
        (
            'new_site = { site = "East", like = "b", speed = 2, excluded_allergens = [] }',
            "New site East, like b, at speed 2, excluding no allergen",
        ),
        (
            'new_site = { site = "E", hours_per_week = 8, excluded_allergens = "soy", to = "+1" }',
            "New site E through 2026-W36, with 8 hours a week, excluding soy",
        ),
        (
            'settings = { buffer_weeks = "2", lot_sizing = "woi", stockout_cost = 1e4 }',
            'buffer_weeks from 1 to 2; lot_sizing from "auto" to "woi"; stockout_cost stays 10,000',
        ),
        (
            'settings = { first_week = "2026-W40" }\ndemand = { factor = 2, from = "+1" }',
            'first_week from "2026-W35" to "2026-W40"; Demand up 100% from 2026-W41',
        ),
        (
            'site_terms = { sites = "a", extra_hours = 8, extra_hour_cost = 40, '
            "extra_notice_weeks = 1 }",
            "a with up to 8 extra hours a week, a cost of 40 per extra hour and a notice of 1 week",
        ),
        (
            'new_site = { site = "E", like = "b", min_hours_per_week = 20 }\n'
            "site_terms = { extra_hours = 0 }",
            "New site E, like b, with a minimum of 20 hours a week; All sites with no extra hours",
        ),
        (
            'component_terms = { components = "LID", stock = 0, lead_time_weeks = 6 }',
            "Component LID with no stock and a lead time of 6 weeks",
        ),
        (
            'late_delivery = { weeks_late = 2, to = "+1" }\n'
            'new_delivery = { component = "LID", week = "+1", quantity = 1500 }',
            "Deliveries of all components due through 2026-W36 come 2 weeks late; "
            "A delivery of 1,500 of LID in 2026-W36",
        ),
    ],
)
def test_a_change_in_words(changes, words):
    assert described(changes) == words


def test_very_many_changes_are_counted():
    words = described(f"stock = [{'{ factor = 2 },' * 20}]")
    assert words == "Opening stock up 100%; " * 12 + "and 8 more changes"
