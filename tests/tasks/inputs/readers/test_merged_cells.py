import re

import openpyxl
import pytest

from tasks.inputs.findings import Unreadable
from tests.support.inputs import Read
from tests.support.workbooks import FORMATS, rewrite, rows_of, write_book

W1, W2, W3 = "2026-W35", "2026-W36", "2026-W37"
WEEKS = f"{W1},{W2},{W3}"
FACTS = {
    "inventory": ("sku", "quantity"),
    "forecast": ("sku", "week", "quantity"),
    "firm_orders": ("sku", "week", "quantity"),
    "calendar": ("site", "week", "hours"),
    "products": ("sku", "unit_cost", "allergens"),
    "components": ("component", "stock"),
}
CLEAR = {
    "offset": (
        "inventory",
        ";;,,sku,warehouse,quantity;,,A,N,856;,,B,,498",
        "D4:D5",
        [("A", 856), ("B", 498)],
    ),
    "shutdown": ("calendar", f"site,{WEEKS};N,0", "B2:D2", [("N", w, 0) for w in (W1, W2, W3)]),
    "shutdown of all sites": (
        "calendar",
        f"site,{W1},{W2};N,0;S",
        "B2:C3",
        [(site, week, 0) for site in "NS" for week in (W1, W2)],
    ),
    "hours of two sites": (
        "calendar",
        f"site,week,hours;N,{W1},8;S",
        "B2:B3 C2:C3",
        [("N", W1, 8), ("S", W1, 8)],
    ),
    "stock of two places": ("inventory", "sku,bin,qty;A,N,9;,S", "A2:A3 C2:C3", [("A", 9)]),
    "stock of a repeated code": (
        "inventory",
        "sku,qty;A,9;A;B,0;B",
        "B2:B3 B4:B5",
        [("A", 9), ("B", 0)],
    ),
    "tall rows": (
        "products",
        "sku,cost;A,2;;B,3",
        "A2:A3 B2:B3 A4:A9",
        [("A", 2, None), ("B", 3, None)],
    ),
    "wide, for two customers": (
        "forecast",
        f"sku,customer,{W1},{W2};A,X,5,1;,Y,,2",
        "A2:A3 C2:C3",
        [("A", W1, 5), ("A", W2, 1), ("A", W2, 2)],
    ),
    "days of one week": ("forecast", "sku,2026-08-24,2026-08-25;A,5", "B2:C2", [("A", W1, 5)]),
    "status": ("firm_orders", f"sku,week,qty,status;A,{W1},1,closed;B,{W1},2", "D2:D3", []),
    "attributes": (
        "products",
        "sku,cost,Milk,Soy;A,2,x;B",
        "B2:B3 C2:D3",
        [("A", 2, "milk|soy"), ("B", 2, "milk|soy")],
    ),
    "title, total and footer": (
        "forecast",
        f"Demand;;sku,{W1},{W2};A,1,2;Total,3;Made on Friday",
        "A1:F2 B5:C5 A6:C7",
        [("A", W1, 1), ("A", W2, 2)],
    ),
    "two columns for each": ("inventory", "sku,,qty;A,,9", "A1:B1 A2:B2 C1:E1 C2:E2", [("A", 9)]),
    "years over weeks": (
        "forecast",
        "sku,2026,,2027;,52,53,1;A,1,2,3",
        "A1:A2 B1:C1",
        [("A", "2026-W52", 1), ("A", "2026-W53", 2), ("A", "2027-W01", 3)],
    ),
    "year over month over weeks": (
        "forecast",
        "sku,2026;,September;,W36,W37;A,1,2",
        "A1:A3 B1:C1 B2:C2",
        [("A", W2, 1), ("A", W3, 2)],
    ),
    "month over weeks": (
        "forecast",
        "sku,Sep 2026;,W36,W37;A,1,2",
        "A1:A2 B1:C1",
        [("A", W2, 1), ("A", W3, 2)],
    ),
    "a month of one week": (
        "forecast",
        "sku,Dec 2026,,Jan 2027;,52,53,1;A,1,2,3",
        "A1:A2 B1:C1",
        [("A", "2026-W52", 1), ("A", "2026-W53", 2), ("A", "2027-W01", 3)],
    ),
    "week 1 in December": (
        "forecast",
        "sku,Dec 2029,Jan 2030;,W1,W2;A,1,2",
        "A1:A2",
        [("A", "2030-W01", 1), ("A", "2030-W02", 2)],
    ),
    "nothing merged down": (
        "forecast",
        f"sku,August;,{W1},{W2};A,1,2",
        "B1:C1",
        [("A", W1, 1), ("A", W2, 2)],
    ),
    "quantity over weeks": (
        "forecast",
        f"sku,Quantity;,{W1},{W2};A,1,2",
        "A1:A2 B1:C1",
        [("A", W1, 1), ("A", W2, 2)],
    ),
    "groups": ("inventory", "Product,,Stock;Code,Name,Qty;A,Jam,9", "A1:B1", [("A", 9)]),
    "header of two rows": (
        "products",
        "sku,cost,Allergens;,EUR,Milk,Soy;A,2,,x",
        "A1:A2 C1:D1",
        [("A", 2, "soy")],
    ),
    "allergens side by side": (
        "products",
        "sku,Allergens;A,soy,egg",
        "B1:C1",
        [("A", None, "egg|soy")],
    ),
}
OPEN = {
    "quantity over weeks": ("forecast", f"sku,{WEEKS};A,90", "B2:D2", [("A", W1, 90)]),
    "order over weeks": ("firm_orders", f"sku,week,qty;A,{W1},9;A,{W2}", "C2:C3", [("A", W1, 9)]),
    "hours across": ("calendar", f"site,{W1},{W2};N,8", "B2:C2", [("N", W1, 8), ("N", W2, 8)]),
    "hours down": (
        "calendar",
        f"site,week,hours;N,{W1},8;N,{W2}",
        "C2:C3",
        [("N", W1, 8), ("N", W2, 8)],
    ),
    "unread number": ("inventory", "sku,qty,Reserved;A,1,5;B,2", "C2:C3", [("A", 1), ("B", 2)]),
    "numbers beside": ("inventory", "sku,qty,Reserved;A,9,1;A,,2", "B2:B3", [("A", 9)]),
    "two kinds": ("products", "sku,cost,allergens;A,2", "B2:C2", [("A", 2, None)]),
    "hidden value": ("products", "sku,cost;A,2;B,3", "B2:B3", [("A", 2, None), ("B", 2, None)]),
}


def read_merged(tmp_path, table, rows, merged, suffix=".xlsx"):
    return Read(write_book(tmp_path / f"book{suffix}", merged, Sheet=rows_of(rows)), table)


@pytest.mark.parametrize("suffix", FORMATS)
@pytest.mark.parametrize(("name", "rows", "merged", "facts"), CLEAR.values(), ids=CLEAR)
def test_merged_cells_read_as_they_look(tmp_path, suffix, name, rows, merged, facts):
    table = read_merged(tmp_path, name, rows, merged, suffix)
    assert table[FACTS[name]] == facts
    assert not table.faults
    assert table.notes.keys() <= {"all_rows_read", "all_columns_read"}


@pytest.mark.parametrize(("name", "rows", "merged", "facts"), OPEN.values(), ids=OPEN)
def test_merged_cells_that_read_two_ways_are_named(tmp_path, name, rows, merged, facts):
    table = read_merged(tmp_path, name, rows, merged)
    assert table[FACTS[name]] == facts
    assert table.notes["merged_cells_clear"].startswith(f"row 2, cells {merged}: ")


@pytest.mark.parametrize(
    ("name", "rows", "merged"),
    [
        ("inventory", ",sku,qty;,A,9;,B", "C2:C3"),
        ("inventory", "sku,qty,status;A,9,free;A,,blocked", "B2:B3"),
        ("forecast", f"sku,{WEEKS};A,9;B", "B2:C3"),
        ("components", "component,stock;Lid,9;Jar", "B2:B3"),
    ],
)
def test_a_quantity_merged_over_several_owners_is_refused(tmp_path, name, rows, merged):
    notes = read_merged(tmp_path, name, rows, merged).notes
    assert f"cells {merged}: " in notes["merged_quantity_has_one_owner"]


def test_a_unit_in_the_second_row_of_a_header_is_not_lost(tmp_path):
    with pytest.raises(Unreadable, match="Quantities are jars"):
        read_merged(tmp_path, "inventory", "sku,Quantity;,kg;A,9", "A1:A2")


def test_an_unknown_header_of_two_rows_is_named_whole(tmp_path):
    notes = read_merged(tmp_path, "products", "sku,Allergy;,info;A,soy", "A1:A2").notes
    assert notes["headers_known"].startswith('column "Allergy info" is not read')


def test_merged_stock_passes_the_checks(given):
    rows = rows_of("sku,warehouse,quantity;0870,N,100;,S;B,N,7")
    write_book(given.write(inventory=None).folder / "inventory.xlsx", "A2:A3 C2:C3", Sheet=rows)
    assert given.warnings() == []
    assert given.query("from staging.inventory") == [("0870", 100), ("B", 7)]


def test_a_styled_empty_cell_does_not_shift_the_ranges(tmp_path):
    book = openpyxl.Workbook()
    for row in rows_of(",sku,warehouse,quantity;,A,N,856;,B,,498"):
        book.active.append(row)
    book.active["A1"].number_format = "0.00"
    book.active.merge_cells("C2:C3")
    book.save(tmp_path / "book.xlsx")
    table = Read(tmp_path / "book.xlsx", "inventory")
    assert table["part", "quantity"] == [("N", 856), ("N", 498)]


@pytest.mark.parametrize(
    "change",
    [
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: re.sub(r'<(c|mergeCell) (r\w*="[^"]*")([^>/]*)', r'<\1 cm="0"\3 \2 ', xml),
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: xml.replace('"', "'").replace("><", ">\n  <"),
    ],
    ids=["prefix", "attribute order", "no names", "indented"],
)
def test_however_the_xml_is_written(tmp_path, change):
    rows = [["sku", "cost", "max_lot"], ["A", 2, ("=1/0", "#DIV/0!")], ["B", None, "=6*2"]]
    path = write_book(tmp_path / "book.xlsx", "B2:B3", Sheet=rows)
    rewrite(path, lambda xml: change(xml) if "<sheetData" in xml else xml)
    assert Read(path, "products")["unit_cost", "max_lot_text"] == [(2, "#DIV/0!"), (2, "#FORMULA!")]
