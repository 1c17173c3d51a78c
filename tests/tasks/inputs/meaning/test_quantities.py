import pytest

from tests.support.inputs import assert_lines


def orders(headers, *cells, first="sku"):
    rows = (f"B,2026-08-{24 + n},{cell}\n" for n, cell in enumerate(cells))
    return f"{first},date,{headers}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("table", "headers", "cells"),
    [
        ("forecast", "Qty,Delivered Qty,Qty to Deliver", ("500,400,100", "300,300,0", "50,0,50")),
        ("forecast", "Quantity,Outstanding Quantity", ("500,100", "300,-", "50,50")),
        ("forecast", "Ordered,Quantity Shipped", ("500,400", "300,310", "50,")),
        ("forecast", "Menge,Offene Menge", ("500,100", "300,0", "50,50")),
        ("firm_orders", "Qty,Produced Qty", ("500,400", "300,300", "50,0")),
        ("component_receipts", "Qty,Received Qty", ("500,400", "300,300", "50,0")),
    ],
)
def test_what_is_still_open_is_planned(read, table, headers, cells):
    found = read(orders(headers, *cells), table)
    assert (found["quantity"], found.warnings) == ([100, 50], {})
    assert found.totals == {"planned": (2, 150), "closed": (1, 300), "already done": (0, 400)}


def test_nothing_is_taken_off_a_quantity_that_is_the_open_one(read):
    found = read(orders("Open Qty,Delivered Qty", "100,400"))
    assert (found["quantity"], found.warnings) == ([100], {})


def test_a_quantity_that_the_user_names_is_kept_but_not_in_silence(read):
    content = orders("Wanted,Delivered,Cases", "500,400,50")
    named = {"columns": {"quantity": "Wanted"}}
    found = read(content, tables={"forecast": named})
    assert found["quantity"] == [500]
    assert found.warnings["quantities_agree"].startswith('row 2, column "Delivered"')
    named["columns"]["done_quantity"] = "Delivered"
    found = read(content, tables={"forecast": named})
    assert (found["quantity"], found.warnings) == ([100], {})


@pytest.mark.parametrize(
    ("headers", "cells", "planned"),
    [
        ("Qty,Delivered,Open Qty", "500,300,100", 100),
        ("Qty,Open Qty", "500,1250", 500),
        ("Qty,Open Qty", "500,", 500),
    ],
)
def test_an_open_quantity_that_does_not_follow_gets_a_warning(read, headers, cells, planned):
    found = read(orders(headers, cells))
    assert found["quantity"] == [planned]
    assert "does not follow" in found.warnings["quantities_agree"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Confirmed Qty", (80, 50)),
        ("Cancelled Qty", (0, 20)),
        ("Storniert", (100, 50)),
        ("% Delivered", (100, 20)),
        ("Remaining", (4, 0)),
        ("Delivered (€)", (45, 20)),
        ("Adjusted forecast", (130, 50)),
        ("No. of cases", (10, 5)),
        ("Pack size", (12, 12)),
        ("Quantity (Base)", (1200, 50)),
        ("Dodáno", (0, 50)),  # behaves as a delivered quantity does
        ("Kusů", (1200, 300)),  # and as one in a smaller unit
    ],
)
def test_a_second_quantity_gets_a_warning(read, header, cells):
    found = read(orders(f"Qty,{header}", f"100,{cells[0]}", f"50,{cells[1]}"))
    assert found["quantity"] == [100, 50]
    said = (
        f'column "{header}": a second quantity of {sum(cells):,} in all is not used. Planned: 150'
    )
    assert said in found.warnings["quantities_agree"]


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Confirmed Qty", (100, 50)),
        ("Cancelled Qty", (0, 0)),
        ("yhat_upper", (130, 70)),
        ("Net amount", (200, 150)),
        ("Line No.", (10, 50)),
        ("Qty to Bill", (30, 0)),
        ("Promo", (0, 1)),
        ("Temperature", (21, 19)),
    ],
)
def test_other_numbers_are_quiet(read, header, cells):
    assert read(orders(f"Qty,{header}", f"100,{cells[0]}", f"50,{cells[1]}")).warnings == {}


def test_stock_beside_what_is_spoken_for(read):
    content = "SKU,Location,Incoming,Committed,Available,On hand\nB,Depot,90,{},{},300\n"
    content += "B,Shop" + ",not stocked" * 4
    found = read(content.format(0, 300), "inventory")
    assert (found["quantity"], found.warnings, found.faults) == ([300, 0], {}, [])
    assert "quantities_agree" in read(content.format(20, 280), "inventory").warnings


@pytest.mark.parametrize("header", ["Backlog", "Oct 2026"])
def test_a_quantity_beside_the_weeks_of_a_wide_table(read, header):
    found = read(f"sku,2026-W35,2026-W36,Total,{header}\nB,1,2,3,900\n")
    assert "a second quantity of 900 in all" in found.warnings["quantities_agree"]


def test_a_negative_forecast_is_netted_in_its_week_and_never_below_zero(given):
    days = "B,2026-08-24,14.2\nB,2026-08-25,-0.4\nB,2026-08-31,-3\n0870,2026-09-01,9\n"
    assert_lines(
        given.write(forecast=f"unique_id,ds,yhat\n{days}").warnings(),
        'forecast.csv, rows 3, 4, column "yhat": -3.4 jars are netted',
    )
    assert [p.forecast for p in given.problem().products] == [(0, 9), (14, 0)]


def test_demand_with_the_sign_of_a_ledger_is_refused(given):
    assert_lines(
        given.write(forecast="sku,week,quantity\nB,2026-W35,-7\nB,2026-W36,-8\n").faults(),
        'forecast.csv, rows 2, 3, column "quantity": most quantities are below 0',
    )


def test_work_orders_for_one_product_and_day_are_one_fill(given):
    rows = "Work Order,Item,Qty,Start Date\nWO-1,B,600,2026-08-24\nWO-{},B,200,2026-08-24\n"
    assert given.write(firm_orders=rows.format(2)).warnings() == []
    assert [order.quantity for order in given.problem().firm_orders] == [800]
    assert "more than once" in given.write(firm_orders=rows.format(1)).faults()[0]


def test_a_stock_of_components_that_is_not_available_is_not_0_in_silence(read):
    found = read("component,stock\nLID,\nJAR,-\nSEAL,#N/A\nTAG,3\n", "components")
    assert found.warnings["empty_cells_clear"].startswith('row 4, column "stock"')


def test_an_order_of_which_nothing_is_open_is_not_left_out_in_silence(read):
    found = read(orders("Qty,Open Qty,Delivered Qty", "100,0,0", "70,0,70"))
    assert found.totals == {"planned": (0, 0), "closed": (2, 170)}
    assert found.notes["all_rows_read"].startswith('rows 2, 3, column "Open Qty": 170 jars left')
    assert found.warnings["quantities_agree"].startswith('row 2, column "Open Qty"')


@pytest.mark.parametrize("cells", ["Forecast,Shipped|100,70|100,0", "Qty,Delivered|100,70|100,tbc"])
def test_nothing_is_taken_off_where_that_is_not_sure(read, cells):
    found = read(orders(*cells.split("|")))
    assert (found["quantity"], list(found.warnings)) == ([100, 100], ["quantities_agree"])


def test_a_share_that_is_delivered_is_not_taken_for_jars(read):
    found = read(orders("Qty,Delivered", "100,60%"))
    assert (found["quantity"], found.faults) == ([100], [])
    assert "quantities_agree" in found.warnings


def test_stock_that_is_all_blocked_is_no_mere_repeat(read):
    assert "quantities_agree" in read("sku,On hand,Blocked Qty\nB,500,500\n", "inventory").warnings
