"""Reads every table into the raw schema of a working database, and builds staging from it."""

from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl

from fillplan_base.errors import InputRejected
from tasks.common.frames import frame, store
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import CheckResult, Finding, Unreadable, findings_frame, record
from tasks.inputs.layout.formats import read_file, with_sheet
from tasks.inputs.layout.reading import Masters, Reading
from tasks.inputs.raw_table import empty_rows, raw_table
from tasks.inputs.readers.database import read_query
from tasks.inputs.readers.grid import TooLarge
from tasks.inputs.readers.sources import Sources
from tasks.inputs.schema import largest
from tasks.inputs.schema.staging import staging_query
from tasks.inputs.schema.tables import DERIVED, TABLES
from tasks.inputs.schema.terms import Table
from tasks.settings import Settings


def extract(source: Path, work_db: Path, settings: Settings) -> dict[str, int]:
    """The rows read, by table. Faults in the data are kept for `validate` to report together.

    Only a table that is past a size limit is rejected at once, since checking takes seconds.
    """
    sources, masters = Sources(source, settings), Masters()
    readings = [Reading(table, settings, masters) for table in TABLES.values()]
    with duckdb.connect(work_db) as db:
        db.begin()
        for schema in ("staging", "raw"):
            db.execute(f"drop schema if exists {schema} cascade; create schema {schema}")
        for reading in readings:
            try:
                rows = _read(reading, sources)
            except TooLarge as error:
                fault = _located(error.finding, reading.table, reading.source)
                result = CheckResult(fault.table_name, fault.check_name, "critical", [fault], 1)
                record(db, [result])
                db.commit()
                raise InputRejected(fault.message) from None
            except Unreadable as error:
                rows, reading.findings = empty_rows(reading.table), [error.finding]
            store(db, f"raw.{reading.table.name}", rows)
        records = _records(readings, sources)
        for name, rows in (records | _run_tables(settings)).items():
            store(db, f"raw.{name}", rows)
        for name in (*TABLES, *DERIVED):
            db.execute(f"create table staging.{name} as {staging_query(name)}")
        for name in ("sources", "input_totals"):  # The store keeps these too.
            db.execute(f"create table staging.{name} as from raw.{name}")
        db.commit()
    return dict(records["sources"].select("table_name", "row_count").rows())


def _read(reading: Reading, sources: Sources) -> pl.DataFrame:
    """The table's raw rows, which are none if it is not given."""
    table, options = reading.table, reading.options
    if options.query and options.database:
        reading.source = f"The {table.name} query"
        grid = read_query(options.database, options.query, sources.folder, reading.settings)
    elif source := sources.find(table):
        reading.source = str(source)  # for a fault in finding the sheet
        reading.source = str(source := with_sheet(source, reading))
        grid = read_file(source, reading)
    else:
        return empty_rows(table)
    return raw_table(grid, reading)


def _located(finding: Finding, table: Table, source: str | None = None) -> Finding:
    return replace(finding, table_name=table.name, source=source or f"The {table.name} table")


def _records(readings: list[Reading], sources: Sources) -> dict[str, pl.DataFrame]:
    """What there is to know about the reading itself, once all tables are read."""
    findings = [_located(one, it.table, it.source) for it in readings for one in it.findings]
    findings += [_located(one, it) for it in TABLES.values() for one in sources.passed_over(it)]
    read = {reading.table.name: reading for reading in readings if reading.totals}
    tables = [(name, it.source, sum(rows for _, rows, _ in it.totals)) for name, it in read.items()]
    headers = [(name, *header) for name, it in read.items() for header in it.given.items()]
    totals = [(name, *total) for name, it in read.items() for total in it.totals]
    return {
        "sources": frame(tables, table_name=str, source=str, row_count=int),
        "headers": frame(headers, table_name=str, column_name=str, header=str),
        "input_totals": frame(totals, table_name=str, reason=str, rows=int, quantity=float),
        "notes": findings_frame(findings),
    }


def _run_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    """The settings and the weeks, for the SQL files to join."""
    first = settings.first_week
    assert first
    values = {name: value for name, value in settings if type(value) in (int, float, bool)}
    row = pl.DataFrame([values]).with_columns(
        first_week=pl.lit(first),
        first_monday=monday_of(first),
        last_plan_week=pl.lit(add_weeks(first, settings.horizon_weeks + settings.tail_weeks - 1)),
        week_before=pl.lit(add_weeks(first, -1)),
        is_stockout_cost_given="stockout_cost" in settings.model_fields_set,
        missing_forecast=pl.lit(settings.missing_forecast),
        critical_checks=pl.lit(settings.critical_checks, pl.List(pl.String)),
        # These may be None, which has no type of its own.
        service_level=pl.lit(settings.service_level, pl.Float64),
        max_stock=pl.lit(settings.max_stock, pl.Int64),
        demand_after_forecast=pl.lit(settings.demand_after_forecast, pl.String),
    )
    weeks = [(add_weeks(first, index), index) for index in range(largest.WEEKS_AHEAD)]
    return {"settings": row, "weeks": frame(weeks, week=str, week_index=int)}
