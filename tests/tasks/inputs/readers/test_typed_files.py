import datetime as dt
import json
from decimal import Decimal

import openpyxl
import polars as pl
import pytest
import xlsxwriter
import xlwt

from tasks.inputs.findings import Unreadable
from tests.support.inputs import Read, write_workbook

MONDAY = dt.date(2026, 8, 24)


@pytest.fixture
def book(tmp_path):
    return tmp_path / "table.xlsx"


def test_a_workbook_keeps_numbers_and_dates_exact(book):
    rows = [[], ["", "Forecast"], ["", "sku", MONDAY, "2026-W36", 202640], ["", 17, 1.495, 0.1, 3]]
    table = Read(write_workbook(book, Sheet1=rows), "forecast")
    assert table["source_row", "sku", "week", "quantity"] == [
        (4, "17", "2026-W35", 1.495),
        (4, "17", "2026-W36", 0.1),
        (4, "17", "2026-W40", 3),
    ]
    assert not table.notes


def test_a_tiny_number_in_a_workbook_is_read(book):
    rows = [["sku", "component", "per_jar"], ["B", "Saffron", 0.000015]]
    assert Read(write_workbook(book, Sheet1=rows), "bill_of_materials")["per_jar"] == [0.000015]


def test_errors_and_merged_cells_do_not_pass_for_empty(book):
    with xlsxwriter.Workbook(book) as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("C3", ["sku", "allergens", "max_lot", "planned"])
        sheet.write_column("C4", ["A", "B", "C"])
        sheet.merge_range("D4:D5", "nuts")
        sheet.write_formula("E4", "=6*2", value=12)
        sheet.write_formula("E6", "=1/0", value="#DIV/0!")
        sheet.write_boolean("F4", True)
    table = Read(book, "products")
    assert table["sku", "allergens", "max_lot_text", "planned"] == [
        ("A", "nuts", "12", True),
        ("B", "nuts", None, None),
        ("C", None, "#DIV/0!", None),
    ]
    assert len(table.faults) == 1


def test_a_formula_that_was_never_calculated_is_a_fault(book):
    workbook = openpyxl.Workbook()
    for row in (["sku", "max_lot"], ["A", "=6*2"]):
        workbook.active.append(row)
    workbook.save(book)
    assert "formula with no saved value" in Read(book, "products").faults[0]


def test_hours_may_be_a_duration(book):
    rows = [["site", "hours_per_week"], ["N", dt.timedelta(hours=37.5)], ["S", dt.time(7, 30)]]
    assert Read(write_workbook(book, Sheet1=rows), "sites")["hours_per_week"] == [37.5, 7.5]


def test_a_time_below_zero_is_not_read_as_one_above(book):
    with xlsxwriter.Workbook(book) as workbook:
        sheet, clock = workbook.add_worksheet(), workbook.add_format({"num_format": "h:mm"})
        sheet.write_column("A1", ["site", "N", "S", "W"])
        sheet.write_column("B1", ["hours_per_week", 0.75, -0.25], clock)
        sheet.write_formula("B4", "=B2-1", clock, -0.25)
    read = Read(book, "sites")
    assert read["hours_per_week"] == [18, None, None]
    assert len(read.faults) == 2


def test_nor_is_it_in_an_xls(tmp_path):
    workbook, clock = xlwt.Workbook(), xlwt.easyxf(num_format_str="h:mm")
    sheet = workbook.add_sheet("Sites")
    for row, (site, days) in enumerate([("site", "hours_per_week"), ("N", 0.75), ("S", -0.25)]):
        sheet.write(row, 0, site)
        sheet.write(row, 1, days, clock)
    workbook.save(tmp_path / "table.xls")
    read = Read(tmp_path / "table.xls", "sites")
    assert (read["hours_per_week"], len(read.faults)) == ([18, None], 1)


def test_the_sheet_is_found_by_its_name_or_its_headers_or_a_setting(book):
    def stock(jars):
        return [["sku", "quantity"], ["B", jars]]

    assert Read(write_workbook(book, Old=stock(1), STOCK=stock(2)), "inventory")["quantity"] == [2]
    write_workbook(book, Notes=[["Counted on Friday"]], Empty=[], Data=stock(3))
    assert Read(book, "inventory")["quantity"] == [3]
    write_workbook(book, May=stock(4), June=stock(5))
    with pytest.raises(Unreadable, match=r'"May", "June"\. Name .* tables\.inventory\.sheet'):
        Read(book, "inventory")
    assert Read(book, "inventory", tables={"inventory": {"sheet": "june"}})["quantity"] == [5]
    with pytest.raises(Unreadable, match=r'has no sheet "Juno"\. .* Did you mean "June"'):
        Read(book, "inventory", tables={"inventory": {"sheet": "Juno"}})


def test_parquet_of_any_types(tmp_path):
    path = tmp_path / "products.parquet"
    columns = {
        "sku": [17, 18],
        "planned": [True, None],
        "unit_cost": [Decimal("1.495"), None],
        "max_lot": [float("nan"), 600.0],
        "allergens": [["Milk", "soy"], []],
        "available_from": [MONDAY, None],
        "category": pl.Series(["A", "B"], dtype=pl.Categorical),
    }
    pl.DataFrame(columns).write_parquet(path)
    assert Read(path, "products")[tuple(columns)] == [
        ("17", True, 1.495, None, "milk|soy", "2026-W35", "A"),
        ("18", None, None, 600, None, None, "B"),
    ]


def test_json_lines_may_differ_in_keys_and_types(read):
    records = [{"sku": "0870"}, {"unit_cost": 1.495, "sku": 870, "allergens": ["soy"]}]
    lines = "\n\n".join(map(json.dumps, records))
    expected = [("0870", None, None), ("870", 1.495, "soy")]
    for content, rows in [(lines, [1, 3]), (json.dumps(records), [1, 2])]:
        table = read(content, "products", ".jsonl")
        assert (table["sku", "unit_cost", "allergens"], table["source_row"]) == (expected, rows)


@pytest.mark.parametrize(
    ("suffix", "content", "message"),
    [
        (".xlsx", b"PK\x03\x04 and then nothing", "is not a whole .xlsx workbook"),
        (".xls", b"\xd0\xcf\x11\xe0\xa1\xb1", "save it as .xlsx"),
        (".parquet", b"PAR1 and then nothing", "is not a whole Parquet file"),
        (".jsonl", '{"sku": "A"}\n{"sku": ', "is not valid JSON in line 2"),
        (".jsonl", '{"sku": "A", "sku": "B"}', "a key is given twice"),
        (".jsonl", "17", "row 1: this is not an object"),
        (".jsonl", "", "is empty"),
    ],
)
def test_a_damaged_file_says_so(read, suffix, content, message):
    with pytest.raises(Unreadable, match=message):
        read(content, "products", suffix)
