"""Sales with a row for each line sold."""

import pytest

from tasks.inputs.findings import Unreadable

LINES = [
    ("1", "B", 2, "2026-08-11", "09:41"),
    ("1", "B", 2, "2026-08-11", "09:41"),
    ("2", "0870", 1, "2026-08-16", "23:59"),
    ("3", "B", 5, "2026-08-17", "00:01"),
    ("4", "B", -1, "2026-08-19", "14:30"),
]
SOLD = [("0870", "2026-W33", 1), ("B", "2026-W33", 4), ("B", "2026-W34", 4)]
UCI = "InvoiceNo,StockCode,Quantity,InvoiceDate", "{0},{1},{2},{3} {4}"


def export(header, form, lines=LINES):
    return "\n".join([header, *(form.format(*line) for line in lines)])


def sold(given, text):
    assert given.write(sales_history=text).warnings() == []
    return given.query("select sku, week, quantity from staging.sales_history")


@pytest.mark.parametrize(
    "form",
    [
        UCI,
        ("unique_id,ds,y", "{1},{3}T{4}:07.250,{2}"),
        (
            "Name,Financial Status,Paid at,Created at,Lineitem quantity,Lineitem name,"
            "Lineitem price,Lineitem sku,Lineitem fulfillment status",
            "#100{0},paid,2026-08-20 10:00:00 +0200,{3} {4}:00 +0200,{2},Jam,3.95,{1},fulfilled",
        ),
        (
            "Order Number,Order Status,Order Date,SKU,Item Name,Quantity,Item Cost",
            "{0},completed,{3} {4},{1},Jam,{2},3.95",
        ),
        (
            "Date,Time,Time Zone,Category,Item,Qty,SKU,Net Sales,Transaction ID,Location,Unit",
            "{3},{4}:00,Amsterdam,Jams,Jam,{2},{1},$3.95,tx{0},Shop,ea",
        ),
        ("Date,Receipt Number,Quantity,Sku,Register,Status", "{3} {4},{0},{2},{1},Main,CLOSED"),
    ],
)
def test_lines_add_up_as_tills_and_shops_export_them(given, form):
    assert sold(given, export(*form)) == SOLD


def test_a_time_in_utc_falls_in_its_local_week(read):
    times = "16T21:59:59Z", "16T22:00:01Z", "16 10:00 UTC"
    text = "sku,date,qty\n" + "".join(f"B,2026-08-{time},1\n" for time in times)
    found = read(text, "sales_history", timezone="Europe/Amsterdam")
    assert found["week"] == ["2026-W33", "2026-W34", "2026-W33"]


def test_without_a_quantity_a_row_is_one_jar(given):
    text = export("Receipt,SKU,Price,Date", "{0},{1},3.95,{3}")
    assert sold(given, text) == [
        ("0870", "2026-W33", 1),
        ("B", "2026-W33", 2),
        ("B", "2026-W34", 2),
    ]
    assert "sales_history.csv has no quantity, so each row counts as one jar." in given.notes()


@pytest.mark.parametrize("header", ["Anzahl", "Amount", "No. sold"])
def test_but_not_beside_numbers_that_may_be_the_quantity(read, header):
    with pytest.raises(Unreadable, match=rf'no column for quantity.*ignore = \["{header}"\]'):
        read(export(f"Receipt,SKU,{header},Date", "{0},{1},{2},{3}"), "sales_history")


def test_nor_by_week(read):
    with pytest.raises(Unreadable, match="no column for quantity"):
        read("sku,ds\nB,2026-W33\n", "sales_history")


def test_a_line_without_a_product_is_left_out(read):
    found = read(export(*UCI, [*LINES, ("5", "", 3, "2026-08-19", "15:00")]), "sales_history")
    assert found.totals["unknown product"] == (1, 3)
    assert found.warnings["lines_clear"].startswith('row 7, column "StockCode": lines that name no')


def test_lines_with_only_a_date_add_up_with_a_warning(read):
    rows = "".join(f"B,2026-08-{day},{jars}\n" for day in (11, 12, 13) for jars in (1, 1, 3))
    found = read(f"sku,date,qty\n{rows}", "sales_history")
    assert found["part"] == [None] * 9
    assert "added up as lines sold" in found.warnings["lines_clear"]


def test_an_export_that_was_pasted_twice_is_caught(read):
    found = read(export(*UCI, LINES + LINES[2:]), "sales_history")
    assert found.warnings["lines_pasted_once"].startswith("rows 7, 8, 9: these repeat earlier rows")
    found = read(export(*UCI, sorted(LINES * 2)), "sales_history")
    assert "every line more than once" in found.warnings["lines_clear"]


@pytest.mark.parametrize(
    "weeks",
    [
        ("2026-W32", "2026-W33", "2026-W34"),
        ("2026-08-03T01:00Z", "2026-08-10T01:00Z", "2026-08-17T01:00Z"),
        ("2026-08-17", "2026-08-18", "2026-08-19"),
    ],
)
def test_so_is_a_table_by_week_or_day(given, weeks):
    rows = "".join(f"B,{week},5\n" for week in weeks)
    faults = given.write(sales_history=f"sku,week,quantity\n{rows}{rows}").faults()
    assert ["is given more than once" in fault for fault in faults] == [True] * 3
