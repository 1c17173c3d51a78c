import pytest

from fillplan_base.errors import InputRejected
from tasks import inputs
from tasks.inputs.findings import Unreadable
from tasks.inputs.readers.sources import Sources
from tasks.inputs.schema.tables import TABLES
from tasks.settings import Settings
from tests.support.inputs import CLEAN, assert_lines, cells, write_workbook


def found(folder, table, *names, **settings):
    for name in names:
        (folder / name).touch()
    source = Sources(folder, Settings(**settings)).find(TABLES[table])
    return source and source.path.name


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("firm_orders", "Firm Orders.CSV"),
        ("forecast", "forecast_2026-08-24 (1).tsv"),
        ("forecast", "salesorder.fcst.xlsx"),
        ("inventory", "Stock Balance.csv.txt"),
    ],
)
def test_file_names_in_any_form(tmp_path, table, name):
    assert found(tmp_path, table, name, f"~${name}", f"{table}.old.csv") == name


def test_two_files_for_one_table_need_a_setting(tmp_path):
    with pytest.raises(Unreadable, match=r"sites.csv or sites.parquet\. .* tables.sites.file"):
        found(tmp_path, "sites", "sites.csv", "sites.parquet")
    assert found(tmp_path, "sites", tables={"sites": {"file": "sites.csv"}}) == "sites.csv"


def test_files_that_may_be_meant_as_input_are_not_passed_over_in_silence(given):
    given.write(calender="", stock="", prices="")
    write_workbook(given.folder / "plan.xlsx", Fills=cells("sku,week,quantity\nB,2026-W35,1"))
    assert_lines(
        given.notes(),
        "The inventory table is not read from stock.csv.",
        "The calendar table is not read from calender.csv.",
    )
    assert given.query("select table_name from staging.sources") == [(name,) for name in CLEAN]


def test_one_workbook_gives_what_the_files_give_in_any_order(given):
    from_files = inputs.input_hash(given.extract().db)
    sheets = {}
    for name, text in CLEAN.items():
        header, *rows = (row[::-1] for row in cells(text))
        sheets[f" {name.upper()}"] = [header, *rows[::-1]]
    book = write_workbook(given.folder / "week 35.xlsx", Notes=[["Hello"]], **sheets)
    given.write(**dict.fromkeys(CLEAN))
    for source in (book, given.folder):
        given.source = source
        assert given.notes() == []
        assert inputs.input_hash(given.db) == from_files


def test_an_edited_sheet_of_fills_is_read_as_firm_orders(given):
    fills = cells(
        "week,week_start,phase,site,sku,name,quantity,is_firm\n"
        "2026-W36,2026-08-31,frozen,South,B,Rice,240,false"
    )
    write_workbook(given.folder / "firm_orders.xlsx", Schedule=fills[:1], Fills=fills)
    assert_lines(given.notes(), 'firm_orders.xlsx, sheet "Fills" has columns that are not used')
    assert given.query("from staging.firm_orders") == [("B", "2026-W36", 240, "South")]


@pytest.mark.parametrize(("name", "message"), [("nothing", "not exist"), ("sites.csv", "folder")])
def test_an_input_is_a_folder_or_a_workbook(given, name, message):
    with pytest.raises(InputRejected, match=message):
        Sources(given.folder / name, Settings())


def test_a_table_in_an_unknown_format_is_not_passed_over_in_silence(given):
    quiet = (
        "actuals.md actuals.sql actuals.toml actuals.csv~ actuals.csv.bak #actuals# sites.numbers"
    )
    for name in ("firm_orders.xml", "Calendar.numbers", "changeovers", "logo.png", *quiet.split()):
        (given.folder / name).touch()
    assert_lines(
        given.warnings(),
        "The calendar table is not read from Calendar.numbers, whose ending",
        "The firm_orders table is not read from firm_orders.xml, whose ending",
        "The changeovers table is not read from changeovers, whose ending",
    )
