import zipfile

import polars as pl
import pytest
import xlsxwriter

from tasks.inputs.findings import Unreadable
from tasks.inputs.schema import largest
from tests.support.inputs import CLEAN, Read, assert_lines, cells, write_workbook


def test_file_size(tmp_path):
    with (tmp_path / "forecast.csv").open("wb") as file:
        file.truncate(largest.FILE_BYTES + 1)
    with pytest.raises(Unreadable, match="larger than the limit of 200 MB"):
        Read(tmp_path / "forecast.csv", "forecast")


def test_unpacked_workbook_size(tmp_path, monkeypatch):
    path = write_workbook(tmp_path / "sites.xlsx", Sheet1=cells(CLEAN["sites"]))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/media/image1.bmp", bytes(10**6))
    monkeypatch.setattr(largest, "UNPACKED_WORKBOOK_BYTES", 10**6)
    with pytest.raises(Unreadable, match="unpacks to more than the limit of 1 MB"):
        Read(path, "sites")


def test_a_stray_cell_far_from_the_table(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "sites.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row("A1", ["site", "hours_per_week"])
        sheet.write("ZZ1000000", "x")
    with pytest.raises(Unreadable, match="limit of 25,000,000 cells"):
        Read(tmp_path / "sites.xlsx", "sites")


def test_rows(tmp_path):
    path = tmp_path / "products.parquet"
    pl.select(sku=pl.repeat(True, largest.ROWS + 1)).write_parquet(path)
    with pytest.raises(Unreadable, match="limit of 5,000,000 rows"):
        Read(path, "products")


def test_products(read):
    skus = [f"P{number}" for number in range(largest.PRODUCTS + 1)]
    assert len(read("\n".join(["sku", *skus[1:]]), "products")["sku"]) == 20_000
    with pytest.raises(Unreadable, match="20,001 products, which is more than the limit of 20,000"):
        read("\n".join(["sku", *skus]), "products")


def test_weeks_and_summed_quantities(given):
    given.write(
        forecast=CLEAN["forecast"] + "B,2062-W35,1\n",
        inventory="sku,warehouse,quantity\nB,N,600000000\nB,S,600000000\n",
    )
    assert_lines(
        given.faults(),
        'forecast.csv, row 5, column "week": "2062-W35" is past the limit of 520 weeks ahead.',
        'inventory.csv: the rows of "B" add up to 1,200,000,000 jars, above the limit',
    )
