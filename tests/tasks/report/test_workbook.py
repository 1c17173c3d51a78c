"""plan.xlsx as another library reads it. conftest.py works out the figures."""

import datetime as dt
import math
import shutil

import openpyxl
import pytest

from tasks.report.workbook.book import open_book
from tests.support.inputs import Input
from tests.support.small_grocer import query

DERIVED = {"name", "order_total", "component_value", "projected_component_value", "fill_source"}


@pytest.fixture(scope="module")
def book(two_plans):
    """Without the warnings of stale data that stand beside its narrow tables."""
    book = openpyxl.load_workbook(two_plans / "latest/plan.xlsx")
    for sheet in book:
        if str(sheet.cell(1, sheet.max_column).value).startswith("Warning"):
            sheet.delete_cols(sheet.max_column - 1, 2)
    return book


def test_the_grids_have_a_row_per_product_and_a_column_per_week(book):
    assert list(book["Plan"].values) == [
        ("sku", "name", "2026-W53", "2027-W01", "2027-W02", "2027-W03"),
        ("0870", "=1+1", None, 200, None, 100),
        ("870", "<r>Rice</r>", 100, None, 1200, None),
        ("nuts", "<b>Pâté</b></script>", None, None, 100, 50),
        (None,) * 6,
        (None, "Total", 100, 200, 1300, 150),
    ]
    assert list(book["Stock"].values)[3][2:] == (20, -20, 60, 70)
    assert list(book["Component stock"].values)[1] == ("007", "<u>Lid</u>", 50, -150, 550, 400)


def test_no_cell_is_a_formula(book):
    kinds = {cell.data_type for sheet in book for row in sheet.iter_rows() for cell in row}
    assert kinds == {"s", "n", "d"}


@pytest.mark.parametrize(
    ("sheet", "table"),
    [
        ("Exceptions", "exceptions"),
        ("Changes", "plan_changes"),
        ("Capacity", "capacity_outlook"),
        ("Purchases", "purchase_plan"),
        ("Past weeks", "kpi_actuals"),
        ("Last week", "plan_vs_actual"),
    ],
)
def test_a_list_equals_its_published_table(book, two_plans, sheet, table):
    def rounded(row):
        return repr([round(float(x), 6) if isinstance(x, int | float) else x for x in row])

    header, *rows = book[sheet].values
    published = [at for at, name in enumerate(header) if name not in DERIVED]
    expected = query(
        two_plans, f"select {', '.join(header[at] for at in published)} from latest_{table}"
    )
    assert expected
    assert sorted(rounded(row[at] for at in published) for row in rows) == sorted(
        map(rounded, expected)
    )


def test_a_work_list_has_a_page_a_week_in_running_order_with_its_cleans(book):
    assert book.sheetnames[-2:] == ["Work <i>South< i> &  co", "Work North"]
    sheet = book["Work North"]
    rows = list(sheet.values)
    assert [rows[page.id][0][:8] for page in sheet.row_breaks.brk] == [
        "2027-W01",
        "2027-W02",
        "2027-W03",
    ]
    assert [(row[0], *row[5:8]) for row in rows[-3:]] == [
        (1, 0.25, 0.25, 1.25),
        (None, 1.5, 1.25, 2.75),
        (2, None, 2.75, 3.75),
    ]
    assert rows[-2][2] == "DEEP CLEAN"
    job = 1, "0870", "=1+1", "gluten", 200, 0.25, 0.25, 2.25, "Short of <u>Lid</u>", None
    monday = dt.datetime(2027, 1, 4)
    assert (*job, "2027-W01", "FP-26520002", monday, monday) in rows


def test_sheet_names_stay_apart_when_excel_would_refuse_or_confuse_them(tmp_path):
    wanted = ["Work a/b", "Work A:B", "Work " + "x" * 40, "Work " + "x" * 41, "Work O'"]
    with open_book(tmp_path / "book.xlsx", "") as book:
        for name in wanted:
            book.sheet(name, [])
    names = openpyxl.load_workbook(tmp_path / "book.xlsx").sheetnames
    assert names == [
        "Work a b",
        "Work A B (2)",
        "Work " + "x" * 26,
        f"Work {'x' * 20} (2)",
        "Work O",
    ]


def test_given_back_it_keeps_the_orders_that_the_run_had_and_takes_an_edit(two_plans, tmp_path):
    given = Input(tmp_path).set(first_week="2026-W53", horizon_weeks=4, tail_weeks=1)
    shutil.copytree(two_plans.parent / "input", given.folder, dirs_exist_ok=True)
    orders = "select sku, week, quantity, site from staging.firm_orders"
    expected = given.extract().query(orders)
    given.write(firm_orders=None)
    book = openpyxl.load_workbook(two_plans / "latest/plan.xlsx")
    [row] = (row for row in book["Fills"].iter_rows() if row[3].value == 200)
    row[3].value = 240
    book.save(given.folder / "firm_orders.xlsx")

    [warning] = [warning for warning in given.warnings() if "firm_orders" in warning]
    assert '50 of "nuts" in 2027-W03 breaks its "min_lot"' in warning  # as the run's order did
    assert given.query(orders) == [(*o[:2], 240 if o[2] == 200 else o[2], o[3]) for o in expected]


def test_a_row_is_as_high_as_its_wrapped_text_since_libreoffice_will_not_see_to_that(book):
    wrapped = [
        (len(cell.value) / sheet.column_dimensions[cell.column_letter].width, height)
        for sheet in (book["Summary"], book["Exceptions"])
        for row in sheet.iter_rows()
        for cell in row[-1:]
        for height in [sheet.row_dimensions[cell.row].height or 15]
        if cell.alignment.wrap_text and cell.value
    ]
    assert max(lines for lines, _ in wrapped) > 2
    assert all(height >= 15 * math.ceil(lines) for lines, height in wrapped)


@pytest.mark.parametrize("sheet", ["Plan", "Stock", "Capacity", "Purchases", "Changes"])
def test_a_heading_lines_up_with_its_column(book, sheet):
    for heading, cell, *_ in book[sheet].iter_cols():
        assert heading.alignment.horizontal == cell.alignment.horizontal
        assert heading.alignment.indent == cell.alignment.indent
        assert cell.alignment.horizontal == "right" or not isinstance(cell.value, int | float)
