import gzip

import pytest

from tasks.inputs.findings import Unreadable
from tests.support.inputs import CLEAN

FACTS = ("sku", "week", "quantity")
FORECAST = [("0870", "2026-W35", 1495), ("0870", "2026-W36", 20), ("B", "2026-W35", 7)]
LONG = CLEAN["forecast"]
SAME = {
    "bom": LONG.encode("utf-8-sig"),
    "utf-16 with tabs": LONG.replace(",", "\t").encode("utf-16"),
    "utf-16 with no mark": LONG.encode("utf-16-le"),
    "windows line ends": LONG.replace("\n", "\r\n"),
    "old mac line ends": LONG.replace("\n", "\r"),
    "semicolons": LONG.replace(",", ";"),
    "bars with spaces": LONG.replace(",", " | "),
    "sep line": "sep=:\n" + LONG.replace(",", ":"),
    "titles": 'Forecast, August\n"Product: all"\n\n' + LONG,
    "empty rows and columns": "".join(f",,{line},\n,,,,,\n" for line in LONG.split()),
    "index column": "".join(f"{n or ''},{line}\n" for n, line in enumerate(LONG.split())),
    "total": LONG + "Grand Total,,1522\n",
    "total with no label": LONG + ",,1522\n",
    "subtotal": LONG.replace("B,", "0870 Total,,1515\nB,"),
    "footer": LONG + "\nExported on 21 August\n",
    "repeated header": LONG.replace("B,", "sku,week,quantity\nB,"),
    "header case": LONG.replace("sku,week,quantity", " SKU ,ISO Week,Quantity (jars)"),
    "kept zeros": LONG.replace("0870", '"=""0870"""'),
    "past weeks": LONG + "GONE,2026-W34,unknown\n",
    "year and week": "Qty,Wk,Year,Item\n1495,35,2026,0870\n20,W36,2026,0870\n7,35,2026,B\n",
    "wide": "sku,name,26W35,2026W36,Total\n0870,Oats,1495,20,1515\nB,Rice,7,,7\nTotal,,1502,20,\n",
    "units row": "sku,week,quantity\n,,(jars)\n0870,26W35,1495\n0870,26W36,20\nB,26W35,7\n",
    "pivot table": "Sum of qty,Column Labels\nRow Labels,w/c 24 Aug 26,w/c 31 Aug 26,Grand Total\n"
    "0870,1495,20,1515\nB,7,,7\nGrand Total,1502,20,1522\n",
    "wide with dates": "sku;17.08.2026;24.08.2026;31.08.2026\n0870;3;1 495;20\nB;4;7;\n",
    "wide with more": "sku,Price 2026,2026-W35,2026-W36,FY26\n0870,2,1495,20,9\nB,2,7,,9\n",
    "quoted": '"sku","week","quantity"\n"0870",26W35,"1495"\n"0870",26W36,20\n"B",26W35,7',
    "wide with a prefix": "sku,qty_202635,qty_202636\n0870,1495,20\nB,7,\n",
}


@pytest.mark.parametrize("content", SAME.values(), ids=SAME)
def test_an_ordinary_file_reads_as_the_clean_one(read, content):
    table = read(content)
    assert table[FACTS] == FORECAST
    assert not table.faults
    assert table.notes.keys() <= {"all_rows_read", "all_columns_read"}


def test_rows_are_numbered_as_a_spreadsheet_shows_them(read):
    table = read('sep=,\nStock\n\nsku,name\nA,"two\nlines"\n\nB,x\n', "products")
    assert table["source_row"] == [5, 7]


def test_a_product_named_like_a_total_or_an_empty_word_is_kept(read):
    table = read("sku,quantity\nNA,1\nTotal care,2\nTotal,3\n", "inventory", known=["Total care"])
    assert table["sku"] == ["NA", "Total care"]
    assert table.notes["all_rows_read"].startswith("row 4: left out as a total")


def test_a_total_does_not_become_a_site_or_a_product(read):
    assert read("site,hours\nN,10\nS,20\nAll sites,30\n", "sites")["site"] == ["N", "S"]
    assert read("site,hours\nN,10\nAll Saints,20\n", "sites")["site"] == ["N", "All Saints"]
    assert read("sku,cost\nSUM,1\nTotal (1 item),1\n", "products")["sku"] == ["SUM"]


def test_an_optional_table_may_be_empty(given):
    [warning] = given.write(firm_orders="").warnings()
    assert warning.startswith("firm_orders.csv is empty, and counts as no rows.")


@pytest.mark.parametrize("name", ["Blåbær™", "\N{MINUS SIGN}5 °C", "草莓酱", "A\0"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_unicode_is_never_taken_for_another_encoding(read, name, encoding):
    table = read(f"sku|name\nA0|{name}\n".encode(encoding), "products")
    assert (table["name"], table.notes) == ([name.strip("\0")], {})


def test_a_file_that_is_partly_utf_8_is_not_garbled(read):
    with pytest.raises(Unreadable, match="neither Unicode nor cp1252 in line 2"):
        read("sku,name\nA,Crème\n".encode() + "B,Müsli\n".encode("cp1252"), "products")


def test_the_western_code_page_is_read_with_a_warning_and_others_on_request(read):
    western = read("sku,name\nA,Crème\n".encode("cp1252"), "products")
    assert western["name"] == ["Crème"]
    assert "cp1252" in western.notes["encoding_known"]
    cyrillic = "sku,name\nA,Гречка\n".encode("cp1251")
    with pytest.raises(Unreadable, match=r"line 2\. .* set encoding"):
        read(cyrillic, "products")
    assert read(cyrillic, "products", encoding="cp1251")["name"] == ["Гречка"]


@pytest.mark.parametrize(
    ("content", "check", "start"),
    [
        ("sku,unit_cost\nA,1\nB,13,75\n", "rows_aligned", "row 3: more cells"),
        ("sku,name,allergens\nA,Oats,\nB,Nuts, salted,\nC,Rye,\n", "rows_aligned", "row 3: more"),
        ("sku,name,allergens\nA,Oats,gluten\nB,nuts\n", "rows_complete", "row 3: fewer cells"),
        ("sku,allergens,Allergy 2\nA,soy,nuts\n", "headers_known", 'column "Allergy 2" is not'),
        ("sku,,name\nA,nuts,Mix\n", "headers_known", 'row 2: "nuts" is not read'),
        (
            "sku,alergens\nA,nuts\n",
            "headers_known",
            'column "alergens" is not read. Did you mean al',
        ),
        ("sku,setup_hours (min)\nA,15\n", "headers_known", 'column "setup_hours (min)" is not'),
    ],
)
def test_cells_that_would_be_lost_or_moved_are_reported(read, content, check, start):
    assert read(content, "products").notes[check].startswith(start)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (gzip.compress(LONG.encode()), "is compressed"),
        (bytes(range(128)) * 3, "no column for|quotation mark"),
        (LONG.replace("B,", '"B,'), "has a quotation mark .* in line 4"),
        (LONG.replace("quantity", "quantiy"), 'tables.forecast.columns.quantity = "quantiy"'),
        (LONG.replace("quantity", "quantity (kg)"), "no column for quantity.*Quantities are jars"),
        ("sku,week,qty,jars\nB,2026-W35,1,2\n", 'more than one column for quantity: "qty", "jars"'),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_read_says_why(read, content, message):
    with pytest.raises(Unreadable, match=message):
        read(content)


def test_the_settings_map_and_ignore_headers(read):
    options = {"columns": {"sku": "Art. nr", "name": "SKU"}, "ignore": "Category"}
    table = read(
        "SKU,Art. nr,Category\nOats,17,Cereals\n", "products", tables={"products": options}
    )
    assert table["sku", "name", "category"] == [("17", "Oats", None)]
    with pytest.raises(Unreadable, match=r'no column "Art. nr", which the setting tables'):
        read("sku\nA\n", "products", tables={"products": options})
