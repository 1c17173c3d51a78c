import pytest

from tests.support.inputs import assert_lines

COMPONENTS = "component,stock,uom\nLID,0,Nos\nBULK,0,kg\n"


def orders(headers, *cells):
    rows = (f"B,2026-08-{24 + n},{cell}\n" for n, cell in enumerate(cells))
    return f"sku,date,{headers}\n{''.join(rows)}"


@pytest.mark.parametrize(
    ("headers", "cells", "jars"),
    [
        ("Quantity,Unit of Measure Code,Quantity (Base)", ("10,BOX,120", "50,PCS,50"), [120, 50]),
        ("Qty,UOM,Stock Qty,Stock UOM", ("10,Box,120,Nos", "2,Nos,0.7,kg"), [120, 2]),
        ("Qty,UOM,Stock Qty,Delivered Qty", ("10,Box,120,4",), [72]),
        ("Quantity (Base),Unit of Measure Code", ("120,BOX",), [120]),
        ("Qty,UOM,unit_size", ("10,BOX,6", "50,jars,6"), [60, 50]),
    ],
)
def test_boxes_become_jars_where_the_source_says_how_many(read, headers, cells, jars):
    found = read(orders(headers, *cells))
    assert (found["quantity"], found.faults, found.warnings) == (jars, [], {})


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("Quantity,Unit of Measure Code", "10,BOX"),
        ("Quantity,UOM,Quantity (Base)", "10,BOX,10"),
        ("Quantity,UOM,Quantity (Base)", "10,BOX,42"),
        ("Quantity,UOM,Quantity (Base)", "10,BOX,"),
        ("Qty,UOM,Stock Qty,Stock UOM", "10,Box,42,kg"),
        ("Outstanding Quantity,UOM,Quantity (Base)", "4,BOX,120"),
        ("Qty,Stock UOM", "10,kg"),
    ],
)
def test_other_units_are_refused(read, headers, cells):
    [fault] = read(orders(headers, cells)).faults
    assert fault.startswith("is not a unit that can be planned")


def test_a_unit_under_an_unknown_header_gets_a_warning(read):
    warning = read(orders("Qty,MJ", "10,Box of 12", "5,pcs")).warnings["units_clear"]
    assert warning.startswith('row 2, column "MJ": "Box of 12" may be the unit of 10 jars')
    assert read(orders("Qty,Weight unit,Size", "10,kg,L")).warnings == {}


def per_jar(given):
    return given.query("select component, per_jar from staging.bill_of_materials order by all")


def test_a_bill_for_a_hundred_jars_in_grams(given):
    bill = "Item,BOM Quantity,Component,Qty,UOM,Scrap %\nB,100,LID,100,Nos,2\n0870,1,BULK,350,g,5\n"
    given.write(components=COMPONENTS, bill_of_materials=bill)
    assert_lines(given.warnings(), 'bill_of_materials.csv, rows 2, 3, column "Scrap %"')
    assert per_jar(given) == [("BULK", 0.35), ("LID", 1)]
    given.set(tables={"bill_of_materials": {"columns": {"scrap_percent": "Scrap %"}}})
    assert given.warnings() == []
    assert per_jar(given) == [("BULK", 0.3675), ("LID", 1.02)]


def test_an_amount_per_jar_is_not_divided_again(read):
    assert read("sku,component,Qty per jar,Batch size\nB,LID,1,500\n", "bill_of_materials")[
        "per_jar"
    ] == [1]


def test_receipts_come_in_the_unit_of_their_component(given):
    given.write(
        components=COMPONENTS,
        bill_of_materials="sku,component,per_jar\nB,LID,1\n0870,BULK,1\n",
        component_receipts="component,week,qty,uom,base qty\n"
        "BULK,2026-W35,1.5,t,1500\nLID,2026-W35,4,Box,2000\n",
    )
    assert given.warnings() == []
    assert given.query("select quantity from staging.component_receipts") == [(1500,), (2000,)]


def test_a_unit_that_cannot_be_converted_is_refused_and_one_with_no_target_is_doubted(given):
    bill = "sku,component,qty,unit\nB,LID,1,pcs\n0870,BULK,350,ml\n"
    assert_lines(
        given.write(components=COMPONENTS, bill_of_materials=bill).faults(),
        'bill_of_materials.csv, row 3, column "unit": "ml" cannot be converted to "kg"',
    )
    assert_lines(
        given.write(components="component\nLID\nBULK\n").warnings(),
        'bill_of_materials.csv, row 3, column "unit": the amounts are in "ml", and are taken as',
    )


def test_minutes_beside_hours_get_a_warning(read):
    content = "site,week,hours,UoM\nNorth,2026-W35,40,h\nNorth,2026-W36,2400,{}\n"
    assert read(content.format("MIN"), "calendar").warnings["units_clear"].startswith("row 3")
    assert read(content.format("hrs"), "calendar").warnings == {}


@pytest.mark.parametrize(
    "content",
    [
        "sku,component,quantity,Batch Size\nB,LID,100,500\n",
        "sku,component,Qty per,Per\nB,LID,100,100\n",
        "Product,Quantity,Component,Component Quantity\nB,100,LID,100\n",
    ],
)
def test_what_may_be_the_batch_of_a_bill_is_asked_about(read, content):
    found = read(content, "bill_of_materials")
    assert found["per_jar"] == [100]
    assert "columns.for_jars" in found.warnings["quantities_agree"]


def test_the_batch_may_stand_on_a_products_first_line_only(read):
    bill = "sku,BOM Quantity,component,Qty\nB,100,LID,100\nB,,OAT,50\n0870,,LID,1\n"
    assert read(bill, "bill_of_materials")["per_jar"] == [1, 0.5, 1]


def test_a_unit_that_is_not_known_may_be_a_word_for_pieces(given):
    bill = "sku,component,qty,unit\nB,LID,1,lid\n0870,BULK,1,kg\n"
    [warning] = given.write(components=COMPONENTS, bill_of_materials=bill).warnings()
    assert 'the amounts are in "lid"' in warning
