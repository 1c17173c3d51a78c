import datetime as dt
import re
import struct
import zipfile

import pytest
import xlsxwriter
import xlwt

from tasks.inputs.findings import Unreadable
from tests.support.inputs import Read
from tests.support.workbooks import FORMATS, rewrite, rows_of, write_book

HARD = "=VLOOKUP(A2,Other!A:B,2,0)"
UNSAVED = "#FORMULA!"


def stock(tmp_path, *quantities, saved_by="XlsxWriter", calculation=""):
    """Column C holds 5, 0, 0 and so on."""
    rows = [[f"P{n}", quantity, 0 if n else 5] for n, quantity in enumerate(quantities)]
    path = tmp_path / "book.xlsx"
    write_book(path, Stock=[["sku", "quantity", "base"], *rows], Other=[["P0", 3]])
    if saved_by != "XlsxWriter":
        rewrite(path, lambda xml: xml.replace('fullCalcOnLoad="1"', calculation))
    if saved_by == "Excel":
        with zipfile.ZipFile(path, "a") as archive:
            archive.writestr("xl/calcChain.xml", "<calcChain/>")
    return path


def outcome(path):
    table = Read(path, "inventory")
    return table["quantity_text"], "formulas_calculated" in table.notes


@pytest.mark.parametrize(
    ("quantities", "read", "warns"),
    [
        (["=C2*1.2"], [UNSAVED], False),
        ([HARD, HARD], [UNSAVED, UNSAVED], False),
        (["=B3", "=B2"], [UNSAVED, UNSAVED], False),
        ([("=C2", ""), 1], [UNSAVED, "1"], False),
        ([("=1/0", "#DIV/0!"), HARD], ["#DIV/0!", UNSAVED], False),
        ([(HARD, 3), HARD], ["3", "0"], True),
        ([("=C2", 5), "=C2*2"], ["5", "0"], True),
        ([(HARD, 3), 0], ["3", "0"], False),
    ],
)
@pytest.mark.parametrize("saved_by", ["XlsxWriter", "LibreOffice"])
def test_a_saved_0_is_refused_unless_a_formula_has_a_result_and_then_warned_of(
    tmp_path, saved_by, quantities, read, warns
):
    assert outcome(stock(tmp_path, *quantities, saved_by=saved_by)) == (read, warns)


def test_a_result_on_another_sheet_counts(tmp_path):
    rows = rows_of("sku,qty;A,=Other!A1-3")
    path = write_book(tmp_path / "book.xlsx", Stock=rows, Other=[[("=1+2", 3)]])
    assert outcome(path) == (["0"], True)


def test_a_0_that_excel_calculated_is_a_result(tmp_path):
    assert outcome(stock(tmp_path, HARD, HARD, saved_by="Excel")) == (["0", "0"], False)
    edited_since = stock(tmp_path, HARD, saved_by="Excel", calculation='fullCalcOnLoad="1"')
    assert outcome(edited_since) == ([UNSAVED], False)


def test_a_saved_0_in_xls_and_ods(tmp_path):
    rows = rows_of("sku,qty;A,=6*2;B,0")
    xls = write_book(tmp_path / "book.xls", Notes=[["Hello"]], Stock=rows)
    xls.write_bytes(xls.read_bytes().replace(b"\x03\0\0\0\0\0\xff\xff", bytes(8)))
    ods = write_book(tmp_path / "book.ods", Notes=[["Hello"]], Stock=rows)
    zero = ' office:value-type="float" office:value="0" table:formula'
    rewrite(ods, lambda xml: xml.replace(" table:formula", zero))
    assert outcome(xls) == outcome(ods) == ([UNSAVED, "0"], False)


def test_formulas_that_cannot_be_checked_are_warned_of(tmp_path):
    path = stock(tmp_path, HARD)
    assert outcome(rewrite(path, rename=lambda part: part.replace("/", "\\"))) == (["0"], True)


def test_manual_calculation(tmp_path):
    manual = 'calcMode="manual" calcOnSave="0"'
    assert outcome(stock(tmp_path, HARD, saved_by="a script", calculation=manual))[0] == [UNSAVED]
    assert outcome(stock(tmp_path, (HARD, 3), saved_by="Excel", calculation=manual)) == (
        ["3"],
        True,
    )
    on_save = 'calcMode="manual"'
    assert outcome(stock(tmp_path, HARD, saved_by="Excel", calculation=on_save)) == (["0"], False)


@pytest.mark.parametrize(("mode", "on_save", "warns"), [(0, 0, True), (0, 1, False), (1, 0, False)])
def test_manual_calculation_in_an_xls(tmp_path, mode, on_save, warns):
    book, path = xlwt.Workbook(), tmp_path / "book.xls"
    sheet = book.add_sheet("Stock")
    sheet.calc_mode, sheet.save_recalc = mode, on_save
    for row, cells in enumerate([("sku", "quantity"), ("B", xlwt.Formula("1+2"))]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(path)
    empty_text = b"\x03\0\0\0\0\0\xff\xff"  # which xlwt saves in place of a result
    path.write_bytes(path.read_bytes().replace(empty_text, struct.pack("<d", 3)))
    assert outcome(path) == (["3"], warns)


def test_all_cells_of_a_shared_formula_are_refused(tmp_path):
    path = stock(tmp_path, "=C2", "=C3")
    first, rest = '<f t="shared" ref="B2:B3" si="0">C2</f>', '<f t="shared" si="0"/>'
    rewrite(path, lambda xml: xml.replace("<f>C2</f>", first).replace("<f>C3</f>", rest))
    assert outcome(path) == ([UNSAVED, UNSAVED], False)


def test_all_cells_of_an_array_formula_are_refused(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(rows_of("sku,qty,base;A,,1;B,,2")):
            sheet.write_row(number, 0, row)
        sheet.write_array_formula("B2:B3", "{=C2:C3*2}")
    assert outcome(tmp_path / "book.xlsx") == ([UNSAVED, UNSAVED], False)


def test_a_formula_that_gives_an_empty_text_is_empty(tmp_path):
    path = stock(tmp_path, (HARD, "gone"), saved_by="LibreOffice")
    assert outcome(rewrite(path, lambda xml: xml.replace("gone", ""))) == ([None], False)
    assert outcome(rewrite(path, lambda xml: re.sub("<v></v>", "", xml))) == ([UNSAVED], False)


@pytest.mark.parametrize("suffix", FORMATS)
def test_only_formulas_that_are_read_are_refused(tmp_path, suffix):
    def read(rows):
        return Read(write_book(tmp_path / f"book{suffix}", Sheet=rows_of(rows)), "inventory")

    assert "formula with no saved value" in read("sku,qty;A,=6*2").faults[0]
    for total in ("Total", "", "All products"):
        table = read(f"sku,qty,value;A,4,=B2*2;{total},=SUM(B2:B2),=SUM(C2:C2)")
        assert (table["sku", "quantity"], table.faults) == ([("A", 4)], [])
        assert table.notes.keys() == {"all_rows_read", "all_columns_read"}


def test_a_status_without_a_value_is_not_taken_for_free_text(tmp_path):
    rows = [["sku", "week", "qty", "status"], ["A", "2026-W35", 4, '=IF(C2>1,"closed","open")']]
    table = Read(write_book(tmp_path / "book.xlsx", Sheet=rows), "firm_orders")
    assert table.notes["formulas_calculated"].startswith("row 2, cell D2: a formula has no saved")


@pytest.mark.parametrize("first", [dt.date(2026, 8, 24), "=TODAY()"])
def test_weeks_are_not_dropped_with_their_headers(tmp_path, first):
    path = write_book(tmp_path / "book.xlsx", Sheet=[["sku", first, "=B1+7"], ["A", 1, 2]])
    with pytest.raises(Unreadable, match=r"row 1, cell [BC]1: the header is a formula"):
        Read(path, "forecast")


def test_an_uncalculated_flag_is_not_passed_over(tmp_path):
    rows = [["sku", "week", "quantity", "Cancelled"], ["B", "2026-W35", 5, "=IF(1=1,1,0)"]]
    write_book(tmp_path / "book.xlsx", Orders=rows)
    assert "formulas_calculated" in Read(tmp_path / "book.xlsx", "forecast").warnings
