"""Stock and fills that wait for their release, and the shelf life of new fills."""

import pytest

from models.core.expiry import NO_DATE, Batch
from tests.support.inputs import assert_lines


@pytest.mark.parametrize(
    ("text", "week"),
    [
        ("2026-W37", "2026-W37"),
        ("2026-09-07", "2026-W37"),  # a Monday
        ("07.09.2026 08:00", "2026-W37"),
        ("2026-09-08", "2026-W38"),
        ("2026-09-13", "2026-W38"),
        ("9999-12-31", "9999-W52"),
        ("00.00.0000", None),
        ("0001-01-01", None),
    ],
)
def test_stock_counts_from_the_first_week_in_all_of_which_it_can_be_sold(read, text, week):
    found = read(f"sku,quantity,Quarantine until\nB,5,{text}\n", "inventory")
    assert (found["sellable_from"], found.faults, found.warnings) == ([week], [], {})


def test_the_order_of_day_and_month_follows_from_best_before_or_is_asked_for(read):
    stock = "sku,quantity,sellable_from,best_before\nB,5,09/07/2026,{}\n"
    assert read(stock.format("12/31/2026"), "inventory")["sellable_from"] == ["2026-W37"]
    assert "dates_clear" in read(stock.format(""), "inventory").warnings


def test_a_hold_ends_with_its_week_unless_that_has_passed_or_the_jars_are_spoilt(read):
    stock = (
        "sku,quantity,status,sellable_from\nB,1,Inspection,2026-W37\nB,2,Blocked,2026-W35\n"
        "B,4,Inspection,\nB,8,Blocked,2026-W34\nB,16,Scrap,2026-W37\nB,32,Free,\n"
    )
    found = read(stock, "inventory")
    assert found.totals == {"planned": (3, 35), "not sellable": (3, 28)}
    assert found.warnings["stock_is_free"].startswith("rows 4, 5, 6,")
    assert "tables.inventory" not in found.warnings["stock_is_free"]  # It would drop row 2 too.
    assert found.notes["stock_waits"].startswith('row 2, column "sellable_from": 1 jar ')


@pytest.mark.parametrize(
    ("header", "value"), [("status", "QC"), ("warehouse", "Quarantine"), ("Blocked", "yes")]
)
def test_a_week_of_release_answers_the_doubt_about_a_hold(read, header, value):
    stock = f"sku,quantity,{header},sellable_from\nB,5,{value},2026-W37\nB,6,,\n"
    found = read(stock, "inventory")
    assert (found["quantity"], found.warnings) == ([5, 6], {})


def test_a_header_that_may_be_the_release_is_asked_about_once(read):
    found = read("sku,quantity,Available from\nB,5,2026-11-02\n", "inventory")
    [warning] = found.warnings.values()
    assert "Did you mean sellable_from?" in warning


def test_waiting_stock_becomes_batches_and_loses_to_negative_rows_last(given):
    given.set(tail_weeks=2, max_stock=100).write(
        inventory="sku,quantity,best_before,sellable_from\n"
        "0870,500,,\n0870,500,,2026-W36\n"  # Two lots of one size are no total and its part.
        "B,10,,2026-W30\nB,20,2026-10-04,2026-W35\nB,-25,,\n"
        "B,40,2026-09-12,2026-W37\nB,7,,2027-W36\n"
    )
    assert_lines(
        given.warnings(),
        'inventory.csv, row 6, column "quantity": "-25" is below zero',
        'inventory.csv, row 8, column "sellable_from": "2027-W36" is after the plan\'s last week',
        'inventory.csv, row 7, column "sellable_from": this stock of "B" is never sold',
        "inventory.csv: the stock of 505 jars is over twice",
    )
    problem = given.problem()
    assert [product.batches for product in problem.products] == [
        (Batch(NO_DATE, 500, 1),),
        (Batch(2, 40, 2), Batch(6, 5, 0), Batch(NO_DATE, 7, 54)),
    ]
    assert problem.opening_stock.tolist() == [500, 5]


def test_only_weeks_are_read_as_weeks(read):
    found = read("sku,Shelf life in weeks,Quarantine (weeks)\nB,26,2 weeks\n", "products")
    assert (found["shelf_life_weeks", "release_weeks"], found.warnings) == ([(26, 2)], {})
    [fault] = read("sku,shelf_life_weeks\nB,180 days\n", "products").faults
    assert "not a number of weeks" in fault
    days = "sku,Shelf life (days)\nB,180\n"
    assert "convert days" in read(days, "products").warnings["headers_known"]
    named = {"products": {"columns": {"shelf_life_weeks": "Shelf life (days)"}}}
    assert "another unit" in read(days, "products", tables=named).warnings["units_clear"]


def test_a_product_needs_one_week_in_which_it_can_be_sold(given):
    products = "sku,unit_cost,shelf_life_weeks,release_weeks\n0870,1,6,2\nB,1,{},2\n"
    given.set(min_shelf_life_weeks=3, tail_weeks=2).write(products=products.format(5))
    assert_lines(
        given.faults(),
        'products.csv, row 3, column "shelf_life_weeks": "B" could never be sold in time: it keeps '
        "for 5 week(s), and needs 6. That is 2 until its release, 1 to be sold in, and a "
        "min_shelf_life_weeks of 3.",
    )
    assert given.write(products=products.format("")).warnings() == []
