"""Customer orders, as a planner types them and as an ERP exports them."""

import pytest


def orders(given, text, table="customer_orders"):
    given.write(customer_orders=text).validate()
    return given.query(f"from staging.{table}")


@pytest.mark.parametrize("yes", ["true", "x"])
def test_an_order_is_extra_only_if_it_says_so(given, yes):
    rows = f"B,2026-W36,400,{yes}\nB,2026-W36,10,\nB,2026-W36,5,false\n"
    assert orders(given, f"sku,week,quantity,is_extra\n{rows}") == [
        ("B", "2026-W36", 15, False),
        ("B", "2026-W36", 400, True),
    ]


def test_two_customers_add_up_and_a_repeated_row_is_refused(given):
    two = "sku,week,quantity\nB,2026-W36,10\nB,2026-W36,5\n"
    assert orders(given, two) == [("B", "2026-W36", 15, False)]
    [fault] = given.write(customer_orders=f"{two}B,2026-W36,5\n").faults()
    assert fault.startswith('customer_orders.csv, rows 3, 4: sku "B" with week "2026-W36" is given')


def test_an_export_gives_what_is_open_and_what_was_extra(given):
    export = """Order,Item,Order Date,Delivery Date,Ordered Qty,Shipped Qty,Status,Extra
        S1,B,2026-07-01,2026-09-01,50,20,Open,no
        S2,B,2026-07-01,2026-09-01,50,0,Open,no
        S3,B,2026-07-01,2026-09-01,70,0,Cancelled,no
        S4,B,2026-07-01,2026-08-18,300,100,Open,yes
        S5,B,2026-07-01,2026-08-11,400,400,Delivered,yes
        S6,B,2026-07-01,2026-08-12,40,40,,yes
        S7,B,2026-07-01,2026-08-11,500,0,Cancelled,yes
        S8,B,2026-07-01,2026-08-11,600,0,Quote,yes
        S9,B,2026-07-01,2026-08-11,700,700,Delivered,no
    """
    assert orders(given, export) == [("B", "2026-W35", 200, True), ("B", "2026-W36", 80, False)]
    assert given.query("from staging.past_orders") == [("B", "2026-W33", 440)]
    given.set(tables={"customer_orders": {"overdue": "leave_out"}})
    assert orders(given, export, "past_orders") == [("B", "2026-W33", 440), ("B", "2026-W34", 300)]


@pytest.mark.parametrize("rows", ["", "B,2026-W36,5,Cancelled\n", "B,2026-W34,5,Closed\n"])
def test_there_need_be_no_open_order(given, rows):
    assert given.write(customer_orders=f"sku,week,quantity,status\n{rows}").warnings() == []
    assert given.query("from staging.customer_orders") == []


def test_a_past_extra_order_that_cannot_be_read_is_named(given):
    rows = "B,2026-W30,5,jars,true\nB,2026-W31,9,box,true\n"
    [warning] = given.write(customer_orders=f"sku,week,quantity,unit,is_extra\n{rows}").warnings()
    assert warning.startswith('customer_orders.csv, row 3: "box" cannot be read')
    assert given.query("from staging.past_orders") == [("B", "2026-W30", 5)]


def test_files_keep_the_meaning_that_they_had(given):
    (given.folder / "forecast.csv").rename(given.folder / "customer_orders.csv")
    given.write(orders="a,b\n").set(tables={"forecast": {"file": "customer_orders.csv"}})
    [hint] = given.warnings()
    assert hint.startswith("The customer_orders table is not read from orders.csv.")
    assert given.query("from staging.customer_orders") == []
