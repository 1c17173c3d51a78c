"""Every jar that is read is planned, or left out for a reason."""

from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tasks.common.weeks import add_weeks
from tests.support.inputs import Input

COLUMNS = ("sku", "week", "channel", "status", "boxes", "size", "delivered")
ORDER = st.fixed_dictionaries(
    {
        "sku": st.sampled_from(["0870", "B", "OLD", "UNKNOWN"]),
        "week": st.integers(-2, 3).map(lambda weeks: add_weeks("2026-W35", weeks)),
        "channel": st.sampled_from(["Shop", "Shop", "Staff"]),
        "status": st.sampled_from(["Open", "Cancelled", "Shipped", "Quote", "Zrušeno", ""]),
        "boxes": st.integers(-3, 40),
        "size": st.sampled_from([1, 6]),
        "delivered": st.integers(0, 20),
    }
)
BATCH = st.tuples(
    st.sampled_from(["0870", "B", "OLD"]),
    st.integers(-50, 200),
    st.sampled_from(["Free", "Blocked"]),
    st.sampled_from(["2026-01-01", "2030-01-01", ""]),
)


def totals(tiny, table):
    query = f"select reason, rows, quantity from staging.input_totals where table_name = '{table}'"
    return {reason: (rows, quantity) for reason, rows, quantity in tiny.query(query)}


def sums(by_reason):
    return tuple(sum(column) for column in zip(*by_reason.values(), strict=True))


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(ORDER, min_size=1, max_size=25), st.lists(BATCH, max_size=10))
def test_the_reasons_add_up_to_what_was_read_and_planned_is_what_the_plan_gets(
    tmp_path_factory, orders, batches
):
    tiny = Input(tmp_path_factory.mktemp("totals"))
    for order in orders:
        if order["channel"] == "Staff":  # An excluded row is counted as it is written.
            order["size"] = 1
    lines = (
        ",".join(map(str, [f"S{n}", *map(order.get, COLUMNS)])) for n, order in enumerate(orders)
    )
    tiny.write(
        products="sku,planned\n0870,\nB,\nOLD,no\n",
        forecast="order,sku,week,channel,status,qty,unit_size,delivered qty\n" + "\n".join(lines),
        inventory="batch,sku,quantity,status,best before\n"
        + "\n".join(",".join(map(str, [n, *batch])) for n, batch in enumerate(batches)),
    )
    tiny.set(tables={"forecast": {"exclude": {"channel": "Staff"}}}).extract()

    demand, stock = totals(tiny, "forecast"), totals(tiny, "inventory")
    assert sums(demand) == (len(orders), sum(order["boxes"] * order["size"] for order in orders))
    assert sums(stock) == (len(batches), sum(batch[1] for batch in batches))
    in_plan = "select coalesce(sum(quantity), 0) from staging.forecast where week <= '2026-W36'"
    assert tiny.query(in_plan) == [(demand["planned"][1],)]
    free = Counter()
    for sku, jars, status, date in batches:
        free[sku] += jars * (sku != "OLD" and status == "Free" and date != "2026-01-01")
    opening = sum(product.opening_stock for product in tiny.problem().products)
    assert opening == stock["planned"][1] == (+free).total()


def test_each_reason_has_its_own_rows_and_jars(tmp_path):
    tiny = Input(tmp_path).write(
        products="sku,planned\n0870,\nB,no\n",
        forecast="sku;Channel;2026-W34;2026-W35;2026-W36;2026-W37\n0870;Shop;1;2.000,5;-4;8\n"
        "0870;Staff;;1.016;;\nB;Shop;;32;;\nC;Shop;;64;;\nTotal;;1;;;\n",
    )
    tiny.set(tables={"forecast": {"only": {"Channel": "Shop"}}}).extract()
    assert totals(tiny, "forecast") == {
        "planned": (2, 2000.5),
        "total": (1, 1),
        "excluded by a setting": (1, 1016),
        "past": (1, 1),
        "not planned": (1, 32),
        "unknown product": (1, 64),
        "after the plan": (1, 8),
        "below zero": (0, pytest.approx(-4)),
    }
    assert totals(tiny, "products") == {"planned": (1, None), "not planned": (1, None)}
