"""Inputs that users of other planners have run into, and the headers of real exports."""

import pytest

from tasks import inputs
from tasks.inputs.findings import Unreadable
from tests.support.inputs import CLEAN, Read, assert_lines, write_workbook


def test_decimal_commas_in_a_semicolon_file(read):
    table = read("sku;unit_cost\nA;13,75\nB;1.495,18\n", "products")
    assert table["unit_cost"] == [13.75, 1495.18]


def test_a_column_that_reads_both_ways_is_refused_until_a_setting_decides(given, read):
    products = "sku;unit_cost\n0870;1.495\nB;2\n"
    assert given.write(products=products).faults() == [
        'products.csv, row 2, column "unit_cost": "1.495" is either 1.495 with a decimal point, '
        'or 1495 with a decimal comma. Set decimal_mark to "." or "," to decide.'
    ]
    assert read(products, "products", decimal_mark=",")["unit_cost"] == [1495, 2]


def test_leading_zeros_keep_products_apart(given):
    given.write(**{name: text.replace("B,", "870,") for name, text in CLEAN.items()})
    assert given.warnings() == []
    products = [(p.sku, p.forecast, p.opening_stock) for p in given.problem().products]
    assert products == [("0870", (1495, 20), 100), ("870", (7, 0), 0)]


def test_a_workbook_that_lost_leading_zeros_is_refused(given):
    path = given.write(inventory=None).folder / "inventory.xlsx"
    write_workbook(path, Stock=[["sku", "quantity"], [870, 100]])
    given.write(calendar="site,week,hours\n", firm_orders="sku,week,quantity\n870,2026-W35,1\n")
    assert_lines(
        given.faults(),
        'inventory.xlsx, sheet "Stock", row 2, column "sku": "870" is stored as a number, and may '
        'be "0870" that has lost its leading zeros.',
        'firm_orders.csv, row 2, column "sku": "870" is not in products, which has "0870": one of '
        "the two has lost its leading zeros.",
    )
    assert "leading zeros" in Read(path, "inventory", known=["0870", "870"]).faults[0]


def test_a_workbook_column_that_starts_blank_loses_nothing(tmp_path):
    rows = [["sku", "allergens"], *([number] for number in range(1, 1200)), ["Z", "nuts"]]
    table = Read(write_workbook(tmp_path / "products.xlsx", Sheet1=rows), "products")
    assert table["sku", "allergens"][-2:] == [("1199", None), ("Z", "nuts")]


def test_week_53(read):
    table = read("sku,week,quantity\n0870,2026-W53,1\nB,2027-01-01,1\nB,2025-W53,1\n")
    assert table["week"] == ["2026-W53", "2026-W53", None]
    assert table.faults == ["is not a week: 2025 has ISO weeks 1 to 52. Correct the week."]


def test_negative_stock_is_planned_as_none(given):
    assert_lines(
        given.write(inventory="sku,quantity\n0870,-5\nB,1\n").warnings(),
        'inventory.csv, row 2, column "quantity": "-5" is below zero, and "0870" is planned from '
        "a stock of 0.",
    )
    assert given.problem().products[0].opening_stock == 0


def test_the_same_row_twice_is_refused_with_both_row_numbers(given):
    assert_lines(
        given.write(forecast=CLEAN["forecast"] + "0870,26W35,1495\n").faults(),
        'forecast.csv, rows 2, 5: sku "0870" with week "2026-W35" is given more than once.',
    )


def test_the_same_input_read_twice_keeps_its_totals(given):
    first = inputs.input_hash(given.extract().db)
    assert inputs.input_hash(given.extract().db) == first
    assert given.problem().demand.sum() == 1522


def test_fractions_are_rounded_on_the_running_total(given):
    given.write(forecast="sku,26W35,26W36,26W37\n0870,33.33,33.33,33.34\nB,0.1,0.35,0.05\n")
    # The running totals are 33.33, 66.66, 100 and 0.1, 0.45, 0.5, which floats put just below.
    assert [p.forecast for p in given.extract().problem().products] == [(33, 34, 33), (0, 0, 1)]


def test_lot_rules_that_allow_no_lot_are_refused(given):
    products = "sku,unit_cost,min_lot,max_lot,lot_multiple\n0870,1,1,6,10\nB,1,1,10,10\n"
    assert_lines(
        given.write(products=products).faults(),
        'products.csv, row 2, column "max_lot": 6 conflicts with the other lot rules of "0870": '
        "with min_lot 1 and lot_multiple 10, its smallest lot is 10.",
    )


def test_other_units_are_refused_for_planned_products_only(given):
    given.write(
        products="sku,planned,unit\n0870,,Nos\nB,,litre\nBULK,false,kg\n",
        inventory="sku,quantity,UOM\n0870,1,kg\nB,1,jar\nBULK,2.5,kg\n",
    )
    problem = "is not a unit that can be planned: quantities are jars."
    assert_lines(
        given.faults(),
        f'products.csv, row 3, column "unit": "litre" {problem}',
        f'inventory.csv, row 2, column "UOM": "kg" {problem}',
    )


def test_erpnext_exports_are_summed_over_days_and_warehouses(given):
    given.write(
        products="Item Code,Item Name,Valuation Rate\n0870,Oats,1\nB,Rice,2\n",
        forecast="Item Code,Delivery Date,Demand Qty,Warehouse\n0870,24-08-2026,1,Stores\n"
        "0870,24-08-2026,2,Shop\n0870,30-08-2026,4,Shop\nB,31-08-2026,8,Shop\n",
        inventory="Item,Item Name,Warehouse,Opening Qty,Balance Qty\n0870,Oats,Stores,9,10\n"
        "0870,Oats,Shop,9,5\nB,Rice,Shop,9,0\n",
    )
    assert given.warnings() == []
    products = [(p.forecast, p.opening_stock) for p in given.problem().products]
    assert products == [((7, 0), 15), ((0, 8), 0)]


def test_frepple_exports(read):
    items = read("Name,Description,Cost\nchair,Oak chair,150\n", "products")
    assert items["sku", "name", "unit_cost"] == [("chair", "Oak chair", 150)]
    assert read("Location,Item,Onhand\nfactory,B,5\n", "inventory")["sku", "quantity"] == [("B", 5)]
    orders = read("Name,Item,Location,Quantity,Due\nOrder 1,B,Shop,2,2026-08-27 00:00:00\n")
    assert orders["sku", "week", "quantity"] == [("B", "2026-W35", 2)]


def test_sap_ibp_exports(tmp_path):
    rows = [
        *(["SAP Integrated Business Planning"], ["Planning area", "JARS"], ["Filter"], ["Daily"]),
        [None, None, "Product ID", "Location ID", "Key Figure", "30.08.2026", "31.08.2026"],
        [None, None, "B", "DC1", "Consensus Demand", 1, 2],
        [None, None, "B", "DC1", "Actuals", 9, 9],
    ]
    path = write_workbook(tmp_path / "forecast.xlsx", Sheet1=rows)
    with pytest.raises(Unreadable, match=r'only = \{ "Key Figure" = "Consensus Demand" \}'):
        Read(path, "forecast")
    only = {"forecast": {"only": {"Key Figure": "consensus demand"}}}
    assert Read(path, "forecast", tables=only)["sku", "week", "quantity"] == [
        ("B", "2026-W35", 1),
        ("B", "2026-W36", 2),
    ]


def test_open_food_facts_allergens_and_short_weeks(read):
    table = read('sku,allergens,available_from\nA,"en:gluten,en:milk",21W35\n', "products")
    assert table["allergens", "available_from"] == [("gluten|milk", "2021-W35")]
