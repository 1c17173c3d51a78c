"""Promotions and closures, as a planner types them."""

import pytest

from tests.support.inputs import assert_lines


def events(given, text):
    assert given.write(events=text).warnings() == []
    return given.query("from staging.events")


def test_past_and_future_are_kept_for_one_product_or_all(given):
    text = "event,week,sku,discount,factor\nTotal sale,2025-W10,,20,\nshut,2026-W36,B,,0\n"
    assert events(given, text) == [
        ("2025-W10", "Total sale", None, 0.2, None),
        ("2026-W36", "shut", "B", 0, 0),
    ]


@pytest.mark.parametrize("discount", ["0.2", "20%", "20"])
def test_a_discount_is_a_share(read, discount):
    assert read(f"week,event,discount\n2026-W36,a,{discount}\n", "events")["discount"] == [0.2]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Start date,End date", "2026-12-27,2027-01-04"),
        ("from,to", "27/12/2026,04/01/2027"),
        ("week,last_week", "2026-W52,2027-W01"),
    ],
)
def test_an_event_lasts_from_its_start_to_its_end(read, headers, cells):
    found = read(f"Promotion,{headers}\nfair,{cells}\n", "events")
    assert found["week"] == ["2026-W52", "2026-W53", "2027-W01"]
    assert found.totals == {"planned": (1, None)}


def test_an_end_under_another_header_is_not_passed_over(read):
    found = read("event,week,Expires\nfair,2026-W36,2026-09-20\n", "events")
    assert 'tables.events.columns.last_week = "Expires"' in found.warnings["dates_agree"]


@pytest.mark.parametrize(
    ("header", "cell", "meant"),
    [("Ours", "B", "sku"), ("Weeks", "3", "last_week"), ("Discount (EUR)", "5", "discount")],
)
def test_a_column_that_would_change_an_event_is_not_passed_over(read, header, cell, meant):
    found = read(f"event,week,{header}\nfair,2026-W36,{cell}\n", "events")
    assert f"Did you mean {meant}?" in found.warnings["headers_known"]


def test_days_of_one_week_are_one_row(given):
    rows = "2026-09-01,fair,2\n2026-09-02,fair,2\n2026-09-02,fair,2\n"
    assert events(given, f"date,event,factor\n{rows}") == [("2026-W36", "fair", None, 0, 2)]


def test_the_past_of_a_product_that_is_gone_is_left_out(given):
    assert events(given, "week,event,sku\n2026-W34,fair,GONE\n") == []
    assert "no longer in products" in given.notes()[0]


def test_each_contradiction_is_named(given):
    text = """week,until,event,sku,discount,factor
        2026-W36,2026-W35,a,,,
        2026-W36,9999-12-31,b,,,
        2026-W36,,c,GONE,,
        2026-W36,,d,,1.5,-1
        2026-W36,2026-W38,e,,,2
        2026-W37,2026-W39,e,,,
        2026-W36,,f,,,+50%
    """
    assert_lines(
        given.write(events=text).faults(),
        'events.csv, row 2, column "until": "2026-W35" is before the event\'s start.',
        'events.csv, row 3, column "until": "9999-12-31" is more than 520 weeks after',
        'events.csv, row 4, column "sku": "GONE" is not in products.',
        'events.csv, row 5, column "discount": "1.5" is above the limit of 1. It is the share',
        'events.csv, row 5, column "factor": "-1" is below 0. It multiplies',
        'events.csv, row 7: "e" is in 2026-W37 with another discount or factor than row 6',
        'events.csv, row 8, column "factor": "+50%" looks like an increase',
    )


def test_a_failed_look_up_is_not_all_products(read):
    assert read("week,event,sku\n2026-W36,fair,#N/A\n", "events").faults


def test_likely_slips_get_a_warning(given):
    text = "week,event,discount,factor\n2026-W36,Fair,1,\n2026-W37,fair,,150\n"
    assert_lines(
        given.write(events=text).warnings(),
        'events.csv, row 3, column "factor": "150" makes the demand 150 times as high.',
        'events.csv, row 2, column "discount": "1" takes 100% off the price.',
    )
