import datetime as dt
import struct

import pytest

from fillplan_base.errors import InputRejected
from tasks import inputs
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.sources import Sources
from tasks.settings import Settings
from tests.support.inputs import CLEAN, Read, cells
from tests.support.workbooks import (
    FORMATS,
    ODS_PARTS,
    rewrite,
    rows_of,
    write_book,
    write_ods,
    write_zip,
)

STRING = 'office:value-type="string"'
STOCK = rows_of("sku,quantity;B,7")


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_keeps_the_types_of_its_cells(tmp_path, suffix):
    columns = {
        "sku": ["0870", 17],
        "name": ["Crème & <jam>", None],
        "unit_cost": [1.495, "1,5"],
        "planned": [True, None],
        "available_from": [dt.date(2026, 8, 30), dt.date(2026, 8, 31)],
        "setup_hours": [dt.timedelta(hours=37.5), dt.timedelta(minutes=45)],
        "max_lot": [("=1/0", "#DIV/0!") if suffix == ".xlsx" else "#DIV/0!", 600],
    }
    rows = [[], *([None, *row] for row in (columns, *zip(*columns.values(), strict=True)))]
    table = Read(write_book(tmp_path / f"book{suffix}", Sheet=rows), "products")
    assert table["source_row", *columns] == [
        (3, "0870", "Crème & <jam>", 1.495, True, "2026-W35", 37.5, None),
        (4, "17", None, 1.5, None, "2026-W36", 0.75, 600),
    ]
    assert table.faults == ["is an error and not a value. Correct the cell or its formula."]


@pytest.mark.parametrize("suffix", [".xls", ".ods"])
def test_the_one_input_workbook(given, suffix):
    from_files = inputs.input_hash(given.extract().db)
    sheets = {name: cells(text) for name, text in CLEAN.items()}
    sheets = {
        name: [[cell or None for cell in row] for row in rows] for name, rows in sheets.items()
    }
    given.source = write_book(given.folder / f"input{suffix}", Notes=[], **sheets)
    assert given.notes() == []
    assert inputs.input_hash(given.db) == from_files


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_workbook_is_read_whatever_its_ending(tmp_path, suffix):
    path = write_book(tmp_path / f"book{suffix}", Sheet=STOCK)
    other = ".xlsx" if suffix == ".xls" else ".xls"
    assert Read(path.rename(path.with_suffix(other)), "inventory")["quantity"] == [7]


def test_ods_repeats_comments_and_errors(tmp_path):
    def text(words, more=""):
        return f"<table:table-cell>{more}<text:p>{words}</text:p></table:table-cell>"

    def row(xml, times=1):
        rest = '<table:table-cell table:number-columns-repeated="16000"/>'
        return (
            f'<table:table-row table:number-rows-repeated="{times}">{xml}{rest}</table:table-row>'
        )

    comment = "<office:annotation><text:p>Ask Jo</text:p></office:annotation>"
    five = 'office:value-type="float" office:value="5"'
    fives = f'<table:table-cell table:number-columns-repeated="2" {five}/>'
    error = '<table:table-cell table:formula="of:=x"><text:p>Err:502</text:p></table:table-cell>'
    header = row(text("sku", comment) + text("2026-W35") + text("2026-W36"))
    xml = f"{row('', 3)}<table:table-header-rows>{header}</table:table-header-rows>"
    xml += row(text("A<text:s/><text:span>1</text:span>") + fives, 2) + row(text("B") + error)
    table = Read(write_ods(tmp_path / "book.ods", Sheet=xml + row("", 10**6)), "forecast")
    assert table["source_row", "sku", "quantity_text"] == [
        *[(5, "A 1", "5")] * 2,
        *[(6, "A 1", "5")] * 2,
        (7, "B", "#VALUE!"),
    ]


@pytest.mark.parametrize(
    ("attributes", "content", "code"),
    [
        ("", '<text:p>A<text:s text:c="3"/>1</text:p>', "A   1"),
        (STRING, '<text:p>A<text:s text:c="3"/>1</text:p>', "A   1"),
        (f'{STRING} office:string-value="A1"', "<text:p>No. A1</text:p>", "A1"),
        (STRING, "<text:p>A1</text:p><office:frame><text:p>Ask Jo</text:p></office:frame>", "A1"),
    ],
)
def test_an_ods_cell_is_read_by_its_value(tmp_path, attributes, content, code):
    cells = [(STRING, "<text:p>sku</text:p>"), (attributes, content)]
    row = "<table:table-row><table:table-cell {}>{}</table:table-cell></table:table-row>"
    path = write_ods(tmp_path / "book.ods", Sheet="".join(row.format(*cell) for cell in cells))
    assert Read(path, "products")["sku"] == [code]


def renamed(text):
    return text.replace("workbook.xml", "book.xml")


@pytest.mark.parametrize(
    ("change", "rename"),
    [
        (renamed, renamed),
        (str, lambda part: part.replace("workbook", "Workbook").replace("sheet1", "Sheet1")),
        (str, lambda part: part.replace("/", "\\")),
    ],
    ids=["another name", "another case", "backslashes"],
)
def test_however_the_parts_of_an_xlsx_are_named(tmp_path, change, rename):
    path = rewrite(write_book(tmp_path / "book.xlsx", Sheet=STOCK), change, rename)
    table = Read(path, "inventory")
    assert (table["sku", "quantity"], table.notes) == ([("B", 7)], {})


@pytest.mark.parametrize(("error", "shown"), [("#SPILL!", "#SPILL!"), ("#ИМЯ?", "#VALUE!")])
def test_any_error_matters_only_in_a_column_that_is_used(tmp_path, error, shown):
    failed = ("=1/0", "#DIV/0!")
    rows = [["sku", "allergens", "remark"], ["A", "soy", failed], ["B", failed]]
    path = write_book(tmp_path / "book.xlsx", Sheet=rows)
    table = Read(rewrite(path, lambda xml: xml.replace("#DIV/0!", error)), "products")
    assert table["allergens", "allergens_text"] == [("soy", "soy"), (None, shown)]
    assert len(table.faults) == 1


def test_an_xls_whose_container_is_as_phpexcel_writes_it(tmp_path):
    """Its stream for small entries starts in the workbook's own first sector."""
    path = write_book(tmp_path / "book.xls", Sheet=STOCK)
    data = bytearray(path.read_bytes())
    struct.pack_into("<2I", data, data.index(stream_name("Root Entry")) + 116, 0, 512)
    path.write_bytes(data)
    assert Read(path, "inventory")["quantity"] == [7]


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_workbook_that_was_cut_short(tmp_path, suffix):
    path = write_book(tmp_path / f"book{suffix}", Sheet=STOCK)
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(Unreadable, match=f"is not a whole {suffix} workbook"):
        Read(path, "inventory")


def stream_name(name):
    return struct.pack("<64sH", name.encode("utf-16-le"), 2 * len(name) + 2)


def test_a_password_is_named(tmp_path):
    xls, xlsx = write_book(tmp_path / "book.xls", Sheet=STOCK), tmp_path / "book.xlsx"
    data = xls.read_bytes()
    # The record that says that the rest is encrypted, in place of one that is as long.
    xls.write_bytes(data.replace(b"\xe1\x00\x02\x00", b"\x2f\x00\x02\x00", 1))
    # An encrypted .xlsx is the same container, with a stream of another name.
    xlsx.write_bytes(data.replace(stream_name("Workbook"), stream_name("EncryptedPackage")))
    entry = "<manifest:file-entry><manifest:encryption-data/></manifest:file-entry>"
    parts = ODS_PARTS | {"content.xml": "x", "META-INF/manifest.xml": entry}
    for path in (xls, xlsx, write_zip(tmp_path / "book.ods", parts)):
        with pytest.raises(Unreadable, match="has a password"):
            Read(path, "inventory")


def test_xlsb_is_named(tmp_path):
    with pytest.raises(Unreadable, match=r"is a binary workbook .* save it as \.xlsx"):
        Read(write_zip(tmp_path / "book.xlsb", {"xl/workbook.bin": ""}), "inventory")


@pytest.mark.parametrize(
    ("content", "what"),
    [
        ("\n<TABLE><tr><td>sku</td></tr></TABLE>".encode("utf-16"), "a web page"),
        (b'\xef\xbb\xbf<meta charset="utf-8"><table>', "a web page"),
        (b"MIME-Version: 1.0\n", "a web page"),
        (b'<?xml version="1.0"?>\n<Workbook><Worksheet><Table>', "an XML Spreadsheet 2003"),
        (struct.pack("<4H", 9, 4, 2, 16), "in a very old Excel format"),
    ],
)
def test_markup_named_xls_is_called_what_it_is(tmp_path, content, what):
    path = tmp_path / "inventory.xls"
    path.write_bytes(content)
    with pytest.raises(Unreadable, match=f"is {what}"):
        Read(path, "inventory")
    with pytest.raises(InputRejected, match=f"is {what}"):
        Sources(path, Settings())


def test_text_named_xls_is_read(read):
    table = read("sku\tquantity\r\nB\t7\r\n".encode("utf-16"), "inventory", ".xls")
    assert table["quantity"] == [7]
