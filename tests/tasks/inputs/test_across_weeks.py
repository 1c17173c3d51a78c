"""The input of 2026-W35 beside the plan from the week before."""

import polars as pl
import pytest

from tasks.inputs.checks.across_weeks import PREVIOUS
from tests.support.inputs import assert_lines

# Opening stock, closing stock, jars filled and demand. The rest was not known to older runs.
STOCK = [
    ("0870", "2026-W34", 100, 550, 500, 50, None, None, None),
    ("B", "2026-W34", 400, 300, 0, 100, None, None, None),
]


def previous(**tables):
    return {
        f"previous_{name}": pl.DataFrame(rows, PREVIOUS[f"previous_{name}"], orient="row")
        for name, rows in tables.items()
    }


def with_stock(given, oats, other):
    given.write(inventory=f"sku,quantity\n0870,{oats}\nB,{other}\n")
    return given.warnings(previous=previous(stock=STOCK))


@pytest.mark.parametrize("stock", [(550, 300), (500, 200), (600, 400)])
def test_sales_from_none_to_twice_the_forecast_are_no_news(given, stock):
    assert with_stock(given, *stock) == []


def test_last_weeks_stock_is_stale(given):
    assert_lines(
        with_stock(given, 100, 400),
        "inventory.csv: the stock looks stale: it has not moved since the plan from 2026-W34, for "
        "2 of the 2 products",
        "inventory.csv: the stock of 500 jars is far from the 850",
    )


def test_a_stock_far_from_the_projection_is_named_unless_sales_or_a_setting_explain_it(given):
    assert_lines(
        with_stock(given, 350, 330),
        'inventory.csv, row 2, column "quantity": "0870" has 350 jars in stock, far from the 550',
    )
    assert with_stock(given.set(stock_jump=4), 350, 330) == []
    given.set(stock_jump=3).write(sales_history="sku,week,quantity\n0870,2026-W34,245\n")
    assert with_stock(given, 350, 330) == []
    given.write(sales_history="sku,week,quantity\n0870,2026-W34,5000\n")  # more than there was
    assert with_stock(given, 0, 330) == []


def test_waiting_jars_may_be_in_the_count_or_not_and_those_in_kits_are_gone(given):
    # 500 are filled and wait, and so do 200 that were added to the last count. Kits take 300 of B.
    stock = [
        ("0870", "2026-W34", 100, 50, 500, 50, 0, 0, 700),
        ("B", "2026-W34", 400, 90, 0, 10, 0, 300, 0),
    ]
    tables = previous(stock=stock, added=[("0870", 200)])

    def warnings(oats, other):
        given.write(inventory=f"sku,quantity\n0870,{oats}\nB,{other}\n")
        return " ".join(given.warnings(previous=tables))

    assert warnings(50, 90) == warnings(250, 90) == warnings(750, 90) == ""
    assert "far from the 750" in warnings(1450, 90)
    assert "looks stale" in warnings(100, 400)


def test_a_plan_that_ended_before_last_week_says_nothing_of_the_stock(given):
    old = [(sku, "2026-W30", *jars) for sku, _, *jars in STOCK]
    assert given.warnings(previous=previous(stock=old)) == []


def test_orders_that_all_lie_in_the_past_are_a_leftover(given):
    given.write(firm_orders="sku,week,quantity\nB,2026-W33,5\nB,2026-W34,5\n")
    assert_lines(
        given.warnings(), "firm_orders.csv: this is a leftover: its last order is for 2026-W34"
    )
    for rows in ("", "B,2026-W34,5,\nB,2026-W35,5,cancelled\n"):
        assert given.write(firm_orders=f"sku,week,quantity,status\n{rows}").warnings() == []


def test_an_order_that_only_a_closed_site_can_take(given):
    given.write(
        calendar="site,week,hours\nNorth,2026-W35,0\nNorth,2026-W36,0\nSouth,2026-W36,0\n",
        firm_orders="sku,week,quantity,site\n"
        "B,2026-W35,100,\n0870,2026-W35,100,North\nB,2026-W36,100,\n0870,2026-W36,0,\n",
    )
    assert_lines(
        given.warnings(),
        'firm_orders.csv, row 3, column "week": "0870" can only go to a site that is closed',
        'firm_orders.csv, row 4, column "week": "B" can only go to a site that is closed',
    )


def test_a_whole_plan_given_back_as_orders(given):
    rows = "0870,2026-W35,1500,planned\n0870,2026-W36,100,planned\nB,2026-W35,100,planned\n"
    given.set(frozen_weeks=0).write(firm_orders=f"sku,week,quantity,phase\n{rows}")
    assert_lines(
        given.warnings(),
        "firm_orders.csv: 3 fills that a plan had left open are fixed as firm orders",
    )
    assert given.set(**{"tables.firm_orders.ignore": "phase"}).warnings() == []


def test_a_product_without_a_bill_of_materials(given):
    bill = "sku,component,per_jar\n0870,lid,1\n"
    given.write(components="component\nlid\n", bill_of_materials=bill)
    assert_lines(
        given.warnings(), 'products.csv, row 3, column "sku": "B" has no row in bill_of_materials'
    )
    assert given.write(bill_of_materials=f"{bill}B,lid,0\n").warnings() == []


def test_components_that_were_not_counted_and_orders_that_were_not_entered(given):
    last_plan = previous(
        components=[("lid", "2026-W34", 900, 400)],
        orders=[("lid", "2026-W34", "2026-W36", 2000)],
        receipts=[("lid", "2026-W35", 3000)],
    )
    receipts = "component,week,quantity\nlid,2026-W35,3000\n"
    given.write(
        components="component,stock\nlid,900\n",
        bill_of_materials="sku,component,per_jar\n0870,lid,1\nB,lid,1\n",
        component_receipts=receipts,
    )
    assert_lines(
        given.warnings(previous=last_plan),
        "components.csv: the components look stale: 1 of the 1",
        'components.csv, row 2, column "component": 2,000 of "lid" were to be ordered in 2026-W34',
    )
    given.write(
        components="component,stock\nlid,390\n", component_receipts=f"{receipts}lid,2026-W37,2000\n"
    )
    assert given.warnings(previous=last_plan) == []


def test_sales_are_summed_over_the_days_of_past_weeks_only(given):
    given.write(
        sales_history="sku,date,quantity,in_stock\n"
        "B,2026-08-17,5,yes\nB,2026-08-18,2.6,no\n0870,2026-08-21,-3,\nB,2026-08-24,99,yes\n"
        "discontinued,2025-01-06,1,yes\n"
    )
    assert given.warnings() == []
    assert given.query("from staging.sales_history") == [
        ("0870", "2026-W34", 0, True),
        ("B", "2026-W34", 8, False),
    ]


def test_sales_that_are_stale_have_a_hole_or_are_of_an_unknown_product(given):
    given.write(sales_history="sku,2026-W31,2026-W32,2026-W33\nB,1,,2\n870,,,5\n")
    assert_lines(
        given.warnings(),
        'sales_history.csv, row 3, column "sku": "870" is not in products, which has "0870"',
        "sales_history.csv: the sales are stale or empty: the last week with any before 2026-W35 "
        "is 2026-W33",
        "sales_history.csv: 2026-W32 has no row at all",
    )
