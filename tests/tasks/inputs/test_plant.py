"""The columns and settings of the rules of the plant, and what may be wrong with them."""

import pytest

from tests.support.inputs import assert_lines

DATED = "sku,quantity,best_before\n0870,100,2026-10-01\nB,0,\n"


def test_a_minimum_above_the_hours_is_refused(given):
    given.write(sites="site,hours_per_week,Min hours\nNorth,40,40\nSouth,30,31\n")
    assert_lines(given.faults(), 'sites.csv, row 3, column "Min hours": "31" is more than the 30')


def test_terms_of_sites_that_make_no_sense(given):
    given.write(
        sites="site,hours_per_week,min_hours_per_week,extra_hours,extra_hour_cost,"
        "extra_notice_weeks\nA,40,3,48,9,\nB,40,,8,,\nC,40,,,9,\nD,40,,8,0,2\nE,40,,0,9,2\n"
    )
    assert_lines(
        given.warnings(),
        "sites.csv: the minimums add up to 3.0 hours a week, but the forecast takes 2.5",
        'sites.csv, row 2, column "extra_hours": "48" comes on top of the 40 hours',
        'sites.csv, row 3, column "extra_hours": the extra hours of "B" have no extra_hour_cost',
        'sites.csv, row 4: "C" has a price or a notice for extra hours, but no extra_hours',
        'sites.csv, row 5, column "extra_notice_weeks": with a notice of 2 weeks, "D" can work no',
    )


def test_settings_that_do_nothing_or_are_in_another_unit(given):
    given.set(components_limit_fills=True, min_shelf_life_weeks=30, max_stock=19, frozen_weeks=0)
    assert_lines(
        given.warnings(),
        "products.csv: components_limit_fills does nothing",
        "products.csv: the buffers alone come to 20 jars in 2026-W35, above the max_stock of 19",
        "inventory.csv: min_shelf_life_weeks does nothing",
        "inventory.csv: the stock of 100 jars is over twice the max_stock of 19",
    )
    given.set(components_limit_fills=False, max_stock=50).write(inventory=DATED)
    assert_lines(given.warnings(), "inventory.csv: with a min_shelf_life_weeks of up to 30, 100 of")


def test_other_headers_are_not_taken_for_the_usual_hours(read):
    found = read("Site,Min hours,Extra (hours),Hours,Notice (weeks)\nNorth,10,8,40,3\n", "sites")
    columns = ["min_hours_per_week", "extra_hours", "hours_per_week", "extra_notice_weeks"]
    assert (found[columns], found.warnings) == ([(10, 8, 40, 3)], {})


@pytest.mark.parametrize(
    ("table", "header", "meant"),
    [
        ("sites", "Overtime", "extra_hours"),
        ("sites", "Notice (days)", "extra_notice_weeks"),
        ("products", "Min shelf life", "min_shelf_life_weeks"),
        ("products", "Min shelf life (days)", "min_shelf_life_weeks"),
    ],
)
def test_a_header_that_may_mean_something_else_is_asked_about(read, table, header, meant):
    found = read(f"sku,site,hours,{header}\nB,North,40,14\n", table)
    assert found[meant] == [None]
    assert f"Did you mean {meant}?" in found.warnings["headers_known"]
