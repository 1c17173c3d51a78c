import pytest

PRODUCTS = "sku,unit_cost,min_lot,max_lot,lot_multiple\n0870,1,100,500,12\nB,1,1,,\n"


def lot_warnings(given, orders, **settings):
    warnings = given.write(products=PRODUCTS, firm_orders=orders).set(**settings).warnings()
    return [warning for warning in warnings if "lot rule" in warning]


@pytest.mark.parametrize(
    ("jars", "rule", "allowed"),
    [
        (24, "min_lot", 108),
        (130, "lot_multiple", 132),
        (499, "lot_multiple", 492),
        (600, "max_lot", 492),
    ],
)
def test_an_order_that_breaks_a_lot_rule_is_planned_with_a_warning(given, jars, rule, allowed):
    value = {"min_lot": 100, "max_lot": 500, "lot_multiple": 12}[rule]
    [warning] = lot_warnings(given, f"sku,week,Qty\nB,2026-W35,1\n0870,2026-W36,{jars}\n")
    assert warning.startswith(
        f'firm_orders.csv, row 3, column "Qty": {jars} of "0870" in 2026-W36 breaks its "{rule}" '
        f"of {value}, and is planned as ordered. Its orders break a lot rule in 1 week(s). "
        f"Order {allowed} in that week, or change its lot rules."
    )
    assert given.problem().firm_quantity[0].tolist() == [-1, jars]


def test_a_product_gets_one_warning_which_names_the_column_of_a_wide_table(given):
    orders = "sku,2026-W35,2026-W36,2026-W37\n0870,120,5,7\n"
    [warning] = lot_warnings(given, orders, horizon_weeks=3)
    assert warning.startswith('firm_orders.csv, row 2, column "2026-W36": 5 of "0870" in 2026-W36')
    assert "in 2 week(s)" in warning


@pytest.mark.parametrize(
    ("headers", "rows", "warnings"),
    [
        ("week,quantity", ["2026-W35,0"], 0),
        ("week,quantity", ["2026-W30,5", "2026-W35,120", "2026-W45,5"], 0),  # outside the plan
        ("due date,quantity", ["2026-08-24,50", "2026-08-25,70"], 0),  # one fill of 120
        ("due date,quantity", ["2026-08-24,480", "2026-08-25,120"], 1),
        ("due date,Qty,Produced Qty", ["2026-08-24,120,115"], 0),
        ("due date,Qty,Produced Qty", ["2026-08-24,5,0"], 1),
        ("due date,Qty,Produced Qty", ["2026-08-24,960,10"], 1),
        ("due date,Qty,Remaining Quantity", ["2026-08-24,120,5"], 0),
        ("due date,Qty,Remaining Quantity", ["2026-08-24,5,5"], 1),
        ("due date,Open Qty", ["2026-08-24,5"], 0),
    ],
)
def test_a_whole_fill_is_judged_and_the_rest_of_a_begun_order_may_be_small(
    given, headers, rows, warnings
):
    orders = f"sku,{headers}\n" + "".join(f"0870,{row}\n" for row in rows)
    assert len(lot_warnings(given, orders)) == warnings
