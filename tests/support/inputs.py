"""A tiny input to vary, and three depths at which to read it."""

import csv
import io
import uuid
from pathlib import Path

import duckdb
import polars as pl
import pytest
import xlsxwriter

from fillplan_base.errors import InputRejected
from tasks import inputs
from tasks.inputs.findings import READING_CHECKS
from tasks.inputs.layout.formats import read_file, with_sheet
from tasks.inputs.layout.reading import Masters, Reading
from tasks.inputs.raw_table import raw_table
from tasks.inputs.readers.sources import Source
from tasks.inputs.schema.tables import TABLES
from tasks.inputs.settings_file import load_settings
from tasks.settings import Settings
from tests.support.remembered_checks import remembered_checks

CLEAN = {
    "products": "sku,unit_cost,allergens\n0870,13.75,gluten\nB,2,\n",
    "sites": "site,hours_per_week\nNorth,40\nSouth,30\n",
    "forecast": "sku,week,quantity\n0870,2026-W35,1495\n0870,2026-W36,20\nB,2026-W35,7\n",
    "inventory": "sku,quantity\n0870,100\nB,0\n",
}


def cells(text):
    return list(csv.reader(io.StringIO(text)))


def write_workbook(path, **sheets):
    """Each sheet is a list of rows, whose values keep their types."""
    options = {"default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(path, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return path


class Input:
    """CLEAN as CSV files in a folder, planned for two weeks from 2026-W35."""

    def __init__(self, root):
        self.folder = self.source = root / "input"
        # In memory, which is quicker. It lasts as long as one connection to it stays open.
        self.db = Path(f":memory:{uuid.uuid4()}")
        self._connection = duckdb.connect(self.db)
        self.overrides = {"horizon_weeks": 2, "tail_weeks": 0}
        self.folder.mkdir()
        self.write(**CLEAN)

    def write(self, **tables):
        """None removes a table."""
        for name, text in tables.items():
            path = self.folder / f"{name}.csv"
            path.unlink() if text is None else path.write_text(text, encoding="utf-8")
        return self

    def set(self, **overrides):
        self.overrides |= overrides
        return self

    def extract(self):
        self.settings = load_settings(self.source, self.overrides, "2026-W35")
        inputs.extract(self.source, self.db, self.settings)
        return self

    def query(self, sql):
        return self._connection.execute(sql).fetchall()

    def validate(self, **arguments):
        self.extract()
        with remembered_checks():
            return inputs.validate(self.db, self.settings, **arguments)

    def warnings(self, **arguments):
        return inputs.findings_of(self.validate(**arguments), "warning")

    def faults(self):
        with pytest.raises(InputRejected) as rejection:
            self.validate()
        return list(rejection.value.faults)

    def notes(self):
        """What reading alone has to say."""
        return [message for (message,) in self.extract().query("select message from raw.notes")]

    def problem(self):
        return inputs.load_problem(self.db, self.settings)


class Read:
    """One file read as one table, which takes no database and is quick."""

    def __init__(self, path, table, known=("0870", "B"), **settings):
        settings = Settings(**{"first_week": "2026-W35"} | settings)
        reading = Reading(TABLES[table], settings, Masters({"products": set(known)}))
        rows = raw_table(read_file(with_sheet(Source(path), reading), reading), reading)
        self.rows = rows.filter(pl.col("left_out").is_null())
        self.totals = {reason: (rows, quantity) for reason, rows, quantity in reading.totals}
        self.notes = {note.check_name: note.message for note in reading.findings}
        self.warnings = {
            name: message for name, message in self.notes.items() if READING_CHECKS[name] != "info"
        }
        faults = self.rows.select(pl.col("^.*_fault$")).rows()
        self.faults = [fault for row in faults for fault in row if fault]

    def __getitem__(self, columns):
        if isinstance(columns, str):
            return self.rows[columns].to_list()
        return self.rows.select(columns).rows()


def assert_lines(lines, *starts):
    """Each line starts as expected, and there are no others."""
    assert [line[: len(start)] for line, start in zip(lines, starts, strict=False)] == list(starts)
    assert lines[len(starts) :] == []
