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
