"""Reads every table into the raw schema of a working database, and builds staging from it."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl

from fillplan_base.errors import InputRejected
from tasks.common.frames import frame, store
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import Finding, Unreadable, findings_frame, record_rejection
from tasks.inputs.layout.formats import read_file, with_sheet
from tasks.inputs.layout.reading import Masters
from tasks.inputs.raw_table import empty_rows, raw_table
from tasks.inputs.readers.database import read_query
from tasks.inputs.readers.grid import TooLarge
from tasks.inputs.readers.sources import Source, Sources
from tasks.inputs.schema import largest
from tasks.inputs.schema.staging import staging_query
from tasks.inputs.schema.tables import DERIVED, TABLES
from tasks.inputs.schema.terms import Table
from tasks.settings import Settings


def extract(source: Path, work_db: Path, settings: Settings) -> dict[str, int]:
    """The rows read, by table. Faults in the data are kept for `validate` to report together.

    Only a table that is past a size limit is rejected at once, since checking takes seconds.
    """
    reader = _Reader(Sources(source, settings), settings)
    with duckdb.connect(work_db) as db:
        db.begin()
        for schema in ("staging", "raw"):
            db.execute(f"drop schema if exists {schema} cascade; create schema {schema}")
        try:
            for table in TABLES.values():
                store(db, f"raw.{table.name}", reader.read(table))
        except TooLarge:
            record_rejection(db, reader.findings[-1])
            db.commit()
            raise InputRejected(reader.findings[-1].message) from None
        for name, rows in (reader.records() | _run_tables(settings)).items():
            store(db, f"raw.{name}", rows)
        for name in (*TABLES, *DERIVED):
            db.execute(f"create table staging.{name} as {staging_query(name)}")
        for name in ("sources", "input_totals"):  # The store keeps these too.
            db.execute(f"create table staging.{name} as from raw.{name}")
        db.commit()
    return {name: row_count for name, _, row_count in reader.tables}


class _Reader:
    """Reads the tables in turn, and remembers where from and what it found."""

    def __init__(self, sources: Sources, settings: Settings) -> None:
        self.sources, self.settings, self.masters = sources, settings, Masters()
        self.used: list[Source] = []
        self.findings: list[Finding] = []
        self.tables: list[tuple[str, str | None, int]] = []
        self.headers: list[tuple[str, str, str | None]] = []
        self.totals: list[tuple[str, str, int, float | None]] = []

    def read(self, table: Table) -> pl.DataFrame:
        """The table's raw rows: none if it is not given or cannot be read."""
        options, label = self.settings.for_table(table.name), None
        try:
            if options.query and options.database:
                label, folder = f"The {table.name} query", self.sources.folder
                grid = read_query(options.database, options.query, folder, self.settings)
            elif source := self.sources.find(table):
                self.used.append(source)
                label = str(source)  # for a fault in finding the sheet
                label = str(source := with_sheet(source, table, options))
                grid = read_file(source, table, options, self.masters.subjects_of(table))
            else:
                return empty_rows(table)
            raw = raw_table(grid, table, self.settings, self.masters)
        except Unreadable as error:
            self._keep([error.finding], table, label)
            if isinstance(error, TooLarge):
                raise
            return empty_rows(table)
        self._keep(raw.findings, table, label)
        self.tables.append((table.name, label, sum(rows for _, rows, _ in raw.totals)))
        self.headers += [(table.name, *header) for header in raw.headers.items()]
        self.totals += [(table.name, *total) for total in raw.totals]
        return raw.rows

    def _keep(self, findings: Iterable[Finding], table: Table, label: str | None = None) -> None:
        source = label or f"The {table.name} table"
        self.findings += [replace(one, table_name=table.name, source=source) for one in findings]

    def records(self) -> dict[str, pl.DataFrame]:
        """What there is to know about the reading itself, once all tables are read."""
        for table in TABLES.values():
            self._keep(self.sources.passed_over(table, self.used), table)
        return {
            "sources": frame(self.tables, table_name=str, source=str, row_count=int),
            "headers": frame(self.headers, table_name=str, column_name=str, header=str),
            "input_totals": frame(
                self.totals, table_name=str, reason=str, rows=int, quantity=float
            ),
            "notes": findings_frame(self.findings),
        }


def _run_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    """The settings and the weeks, for the SQL files to join."""
    first = settings.first_week
    assert first
    values = {name: value for name, value in settings if type(value) in (int, float, bool)}
    row = pl.DataFrame([values]).with_columns(
        first_week=pl.lit(first),
        first_monday=monday_of(first),
        week_before=pl.lit(add_weeks(first, -1)),
        is_stockout_cost_given="stockout_cost" in settings.model_fields_set,
        # These may be None, which has no type of its own.
        service_level=pl.lit(settings.service_level, pl.Float64),
        max_stock=pl.lit(settings.max_stock, pl.Int64),
        demand_after_forecast=pl.lit(settings.demand_after_forecast, pl.String),
    )
    weeks = [(add_weeks(first, index), index) for index in range(largest.WEEKS_AHEAD)]
    return {"settings": row, "weeks": frame(weeks, week=str, week_index=int)}
