"""Reads every table into the raw schema of a working database, and builds staging from it."""

from pathlib import Path

import duckdb
import polars as pl

from fillplan_base.errors import InputRejected
from tasks.common.frames import frame, store
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import CheckResult, Note, Unreadable, as_rows, sentence
from tasks.inputs.layout.formats import read_file, with_sheet
from tasks.inputs.meaning.reading import Masters
from tasks.inputs.raw_table import RawTable, empty_rows, raw_table
from tasks.inputs.readers.database import read_query
from tasks.inputs.readers.grid import Grid, TooLarge
from tasks.inputs.readers.sources import Source, Sources
from tasks.inputs.schema import largest
from tasks.inputs.schema.tables import DERIVED, TABLES
from tasks.inputs.schema.terms import Table
from tasks.settings import Settings


def extract(source: Path, work_db: Path, settings: Settings) -> dict[str, int]:
    """The rows read, by table. Faults in the data are kept for `validate` to report together.

    Only a table that is past a size limit is rejected at once, since checking takes seconds.
    """
    reading = _Reading(Sources(source, settings), settings)
    with duckdb.connect(work_db) as db:
        db.begin()
        for schema in ("staging", "raw"):
            db.execute(f"drop schema if exists {schema} cascade; create schema {schema}")
        for table in TABLES.values():
            try:
                store(db, f"raw.{table.name}", reading.read(table))
            except TooLarge as error:
                result = CheckResult(table.name, "table_readable", "critical", False, 1, str(error))
                store(db, "staging.validation_results", as_rows([result]))
                db.commit()
                raise InputRejected(str(error)) from None
        for name, rows in (reading.records() | _run_tables(settings)).items():
            store(db, f"raw.{name}", rows)
        for name in (*TABLES, *DERIVED, "sources", "input_totals"):
            db.execute(f"create table staging.{name} as {read_sql(f'staging/{name}.sql')}")
        db.commit()
    return reading.row_counts


class _Reading:
    """Reads the tables in turn, and remembers where from and what it noticed."""

    def __init__(self, sources: Sources, settings: Settings) -> None:
        self.sources = sources
        self.settings = settings
        self.row_counts: dict[str, int] = {}
        self._labels: dict[str, str] = {}
        self._used: list[Source] = []
        self._headers: list[tuple[str, str, str | None]] = []
        self._notes: list[tuple[str, str, str]] = []
        self._totals: list[tuple[str, str, int, float | None]] = []
        self._masters = Masters()

    def read(self, table: Table) -> pl.DataFrame:
        """The table's raw rows: none if it is not given or cannot be read."""
        try:
            if grid := self._grid(table):
                raw = raw_table(grid, table, self.settings, self._masters)
                self._remember(table, raw)
                return raw.rows
        except TooLarge as error:
            raise TooLarge(self._message(table, str(error), self._labels.get(table.name))) from None
        except Unreadable as error:
            self._note(table, Note("table_readable", str(error)), self._labels.get(table.name))
        return empty_rows(table)

    def _grid(self, table: Table) -> Grid | None:
        options = self.settings.for_table(table.name)
        if options.query and options.database:
            self._labels[table.name] = f"The {table.name} query"
            return read_query(options.database, options.query, self.sources.folder, self.settings)
        if not (source := self.sources.find(table)):
            return None
        self._used.append(source)
        self._labels[table.name] = str(source)
        source = with_sheet(source, table, options)
        self._labels[table.name] = str(source)
        return read_file(source, table, options, self._masters.subjects_of(table))

    def _remember(self, table: Table, raw: RawTable) -> None:
        self.row_counts[table.name] = sum(rows for _, rows, _ in raw.totals)
        self._headers += [(table.name, name, header) for name, header in raw.headers.items()]
        for note in raw.notes:
            self._note(table, note, self._labels[table.name])
        self._totals += [(table.name, *total) for total in raw.totals]

    def _note(self, table: Table, note: Note, label: str | None) -> None:
        self._notes.append((table.name, note.check_name, self._message(table, note.message, label)))

    @staticmethod
    def _message(table: Table, problem: str, label: str | None) -> str:
        return sentence(label or f"The {table.name} table", problem)

    def records(self) -> dict[str, pl.DataFrame]:
        """What there is to know about the reading itself, once all tables are read."""
        for table in TABLES.values():
            for note in self.sources.passed_over(table, self._used):
                self._note(table, note, None)
        sources = [(name, self._labels[name], count) for name, count in self.row_counts.items()]
        return {
            "sources": frame(sources, table_name=str, source=str, row_count=int),
            "headers": frame(self._headers, table_name=str, column_name=str, header=str),
            "input_totals": frame(
                self._totals, table_name=str, reason=str, rows=int, quantity=float
            ),
            "notes": frame(self._notes, table_name=str, check_name=str, message=str),
        }


def _run_tables(settings: Settings) -> dict[str, pl.DataFrame]:
    """The settings and the weeks, for the SQL files to join."""
    assert settings.first_week
    numbers = {name: value for name, value in settings if type(value) in (int, float)}
    weeks = [(add_weeks(settings.first_week, index), index) for index in range(largest.WEEKS_AHEAD)]
    start = {
        "first_week": settings.first_week,
        "first_monday": monday_of(settings.first_week),
        "week_before": add_weeks(settings.first_week, -1),
    }
    choices = {
        "service_level": pl.lit(settings.service_level, pl.Float64),
        "max_stock": pl.lit(settings.max_stock, pl.Int64),
        "components_limit_fills": pl.lit(settings.components_limit_fills),
        "demand_after_forecast": pl.lit(settings.demand_after_forecast, pl.String),
        "is_stockout_cost_given": pl.lit("stockout_cost" in settings.model_fields_set),
    }
    return {
        "settings": pl.DataFrame([numbers | start]).with_columns(**choices),
        "weeks": frame(weeks, week=str, week_index=int),
    }
