import json

import pytest

from tasks.inputs.readers import delimited, records
from tasks.inputs.readers.grid import TooLarge
from tasks.inputs.readers.sources import Sources
from tasks.inputs.schema import largest
from tasks.inputs.schema.tables import PRODUCTS
from tasks.settings import Settings
from tests.support.inputs import Read
from tests.support.workbooks import rewrite, rows_of, write_book, write_ods


def table(rows, line="P{},x\n", header="sku,name\n"):
    return header + "".join(map(line.format, range(rows)))


def objects(rows, **more):
    return [{"sku": f"P{number}", "name": '},{"a', **more} for number in range(rows)]


TEXTS = {
    "plain": (".csv", table),
    "empty lines at the end": (".csv", lambda n: table(n) + "\r\n" * 50),
    "old mac": (".csv", lambda n: table(n).replace("\n", "\r")),
    "utf-16": (".csv", lambda n: table(n).encode("utf-16")),
    "western": (".csv", lambda n: table(n, "P{},Crème\n").encode("cp1252")),
    "short rows": (".csv", lambda n: table(n, "P{}\n")),
    "quoted separators": (".csv", lambda n: table(n, 'P{},"a,b,c,d,e,f"\n')),
    "quoted line ends": (".csv", lambda n: table(n, 'P{},"a\n,,,,,,""b""\nc"\n')),
    "json lines": (".jsonl", lambda n: "\n\n".join(map(json.dumps, objects(n)))),
    "json array": (".json", lambda n: json.dumps(objects(n, allergens=["a", "b"]))),
}


@pytest.fixture(autouse=True)
def small_limits(monkeypatch):
    for name, limit in {"ROWS": 30, "COLUMNS": 5, "CELLS": 100}.items():
        monkeypatch.setattr(largest, name, limit)


def forbid_reading(monkeypatch):
    for module in (delimited, records):
        monkeypatch.delattr(module, "_records")


@pytest.mark.parametrize(("suffix", "content"), TEXTS.values(), ids=TEXTS)
def test_text_is_read_up_to_the_limit_and_refused_unread_past_it(
    read, monkeypatch, suffix, content
):
    assert len(read(content(30), "products", suffix)["sku"]) == 30
    forbid_reading(monkeypatch)
    with pytest.raises(TooLarge, match="limit of 30 rows"):
        read(content(33), "products", suffix)


@pytest.mark.parametrize(
    ("suffix", "content", "limit"),
    [
        (".csv", table(20) + "P,,,,,x\nQ,x\n", "5 columns"),
        (".csv", "Title\n" + table(25, "P{},,,,x\n"), "100 cells"),
        (".jsonl", "\n".join(map(json.dumps, objects(26, a=1, b=2))), "100 cells"),
    ],
)
def test_columns_and_cells_of_text(read, suffix, content, limit):
    with pytest.raises(TooLarge, match=f"limit of {limit}"):
        read(content, "products", suffix)


def test_rows_with_a_stray_quotation_mark_are_counted(read):
    assert len(read(table(30, 'P{},5" jar\n'), "products")["sku"]) == 30
    with pytest.raises(TooLarge, match="limit of 30 rows"):
        read(table(33, 'P{},5" jar\n'), "products")


def test_objects_within_a_row_are_not_counted_as_rows(read):
    content = json.dumps(objects(30, lines=[{"a": 1}, {"a": 2}]))
    assert len(read(content, "products", ".json")["sku"]) == 30


@pytest.mark.parametrize("suffix", [".xlsx", ".ods"])
def test_a_sheet_is_measured_by_its_filled_cells(tmp_path, suffix):
    rows = rows_of(table(30).strip().replace("\n", ";"))
    path = write_book(tmp_path / f"book{suffix}", "B31:Z60", Sheet=rows)
    assert len(Read(path, "products")["sku"]) == 30
    rows[15] += [None, "stray"]
    with pytest.raises(TooLarge, match="limit of 100 cells"):
        Read(write_book(path, Notes=[["Hello"]], Sheet=rows), "products")


def test_cells_without_names_are_measured(tmp_path):
    path = write_book(tmp_path / "book.xlsx", Sheet=[["sku", 1, 2, 3, 4, 5]])
    with pytest.raises(TooLarge, match="limit of 5 columns"):
        Read(rewrite(path, lambda xml: xml.replace('<c r="F1"', "<c")), "products")


def test_repeats_are_measured_before_they_are_made(tmp_path):
    one = 'office:value-type="float" office:value="1"'
    cell = f'<table:table-cell table:number-columns-repeated="999999" {one}/>'
    row = f'<table:table-row table:number-rows-repeated="999999">{cell}</table:table-row>'
    with pytest.raises(TooLarge):
        Read(write_ods(tmp_path / "book.ods", Sheet=row), "products")


def test_a_folder_says_why_its_workbook_is_not_read(tmp_path, monkeypatch):
    write_book(tmp_path / "week 35.xlsx", products=[["sku"]])
    monkeypatch.setattr(largest, "UNPACKED_WORKBOOK_BYTES", 100)
    with pytest.raises(TooLarge, match=r"week 35\.xlsx unpacks to more than"):
        Sources(tmp_path, Settings()).find(PRODUCTS)
