import pytest

from tasks.inputs.findings import Unreadable
from tests.support.inputs import Read, write_workbook


@pytest.mark.parametrize(
    ("table", "header", "meant"),
    [
        ("products", "MOQ", "min_lot"),
        ("products", "Shelf life (days)", "shelf_life_weeks"),
        ("products", "Shelf life", "shelf_life_weeks"),
        ("products", "Shelf life months", "shelf_life_weeks"),
        ("products", "GR processing time", "release_weeks"),
        ("products", "Quarantine days", "release_weeks"),
        ("products", "Max cover", "max_cover_weeks"),
        ("products", "Contains", "allergens"),
        ("components", "Lead time (days)", "lead_time_weeks"),
    ],
)
def test_a_header_that_may_mean_a_column_is_not_passed_over(read, table, header, meant):
    found = read(f"code,{header}\nB,14\n", table)
    assert found[meant] == [None]
    assert f'"{header}" is not read. Did you mean {meant}?' in found.notes["headers_known"]


def test_other_columns_are_listed_unless_they_are_ignored(read):
    found = read(
        "sku,min_lot,MOQ,Brand,EAN\nB,5,9,Ours,1\n",
        "products",
        tables={"products": {"ignore": ["ean"]}},
    )
    assert found.notes == {"all_columns_read": 'has columns that are not used: "MOQ", "Brand".'}


def test_years_in_a_row_above_the_week_numbers(read, tmp_path):
    rows = [[None, 2026, None, 2027], ["sku", 52, 53, 1, "Total"], ["B", 1, 2, 3, 6]]
    expected = [("2026-W52", 1), ("2026-W53", 2), ("2027-W01", 3)]
    book = write_workbook(tmp_path / "forecast.xlsx", Sheet1=rows)
    assert Read(book, "forecast")["week", "quantity"] == expected
    assert read(",2026,2026,2027\nsku,W52,W53,W01\nB,1,2,3\n")["week", "quantity"] == expected


def test_one_year_above_weeks_that_run_into_the_next_is_not_enough(read):
    assert "week_headers_readable" in read(",2026,\nsku,W53,W01\nB,1,2\n").notes


def test_months_are_refused_as_such(read):
    with pytest.raises(Unreadable, match='period = "months"'):
        read("sku,Sep-26,Oct-26\nB,1,2\n")


@pytest.mark.parametrize(
    ("title", "is_doubtful"),
    [("All figures in thousands", True), ("Unit:,kg", True), ("Rice 1 kg and other jars", False)],
)
def test_a_title_that_names_another_unit(read, title, is_doubtful):
    found = read(f"{title}\nsku,week,quantity\nB,2026-W35,7\n")
    assert ("title_allows_jars" in found.notes) == is_doubtful


@pytest.mark.parametrize("header", ["unique_id;ds;yhat", "Artikelnummer;Datum;Menge"])
def test_the_headers_of_forecasting_libraries_and_german_exports(read, header):
    assert read(f"{header}\nB;2026-08-24;7\n")["sku", "week", "quantity"] == [("B", "2026-W35", 7)]


def test_thousands_of_components_are_not_taken_for_a_few(read):
    found = read("component,stock\nlid,12.000\nlabel,800\n", "components")
    assert "either 12 with a decimal point, or 12000" in found.notes["decimal_mark_clear"]
