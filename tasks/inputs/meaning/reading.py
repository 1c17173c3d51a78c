"""What the steps that work out a table's meaning share."""

import json
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from tasks.common.names import fold
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import Note, quoted, rows_named
from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.reasons import LEFT_OUT
from tasks.inputs.schema.terms import Kind, Table
from tasks.settings import Settings
from tasks.settings.inputs import DateOrder, TableSettings

# A row's reason to be left out whatever its week, until `mark_left_out` weighs it with the others.
VERDICT = "verdict"
IS_ALL_DONE = "is_all_done"  # That reason is that nothing of its quantity is open.
IS_PLANNED = pl.col(LEFT_OUT).is_null()


@dataclass
class Masters:
    """What the tables that were read first say of their codes."""

    codes: dict[str, set[str]] = field(default_factory=dict)  # by table
    unplanned: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)  # by component
    allergens: Counter[str] = field(default_factory=Counter)  # the products that have each

    def subjects_of(self, table: Table) -> set[str]:
        return self.codes.get(table.subject.refers_to or "", set())


@dataclass(frozen=True)
class Reading:
    """One table. `body` has its rows as the source has them, with the columns that are not read."""

    table: Table
    settings: Settings
    options: TableSettings
    header: Header
    body: pl.DataFrame
    masters: Masters
    notes: list[Note]
    consulted: set[str] = field(default_factory=set)  # the places of those that decide on rows

    @property
    def first_week(self) -> str:
        assert self.settings.first_week
        return self.settings.first_week

    @property
    def first_day(self) -> str:
        return monday_of(self.first_week).isoformat()

    @property
    def week_after_plan(self) -> str:
        return add_weeks(self.first_week, self.settings.horizon_weeks + self.settings.tail_weeks)

    @property
    def undecided(self) -> dict[str, str]:
        """The headers, by place, of the columns that are not read and that no setting names."""
        settled = set(map(fold, self.options.settled_headers))
        return {at: text for at, text in self.header.others.items() if fold(text) not in settled}

    @property
    def date_orders(self) -> tuple[DateOrder, ...]:
        return (self.options.date_order,) if self.options.date_order else ("dmy", "mdy")

    def has(self, *names: str) -> bool:
        """Whether the source has any of these columns."""
        return not self.header.places.keys().isdisjoint(names)

    def header_of(self, name: str) -> str:
        return self.header.texts.get(self.header.places.get(name, ""), name)

    def cells(self, place: str, rows: pl.DataFrame) -> pl.Series:
        """A column of the source, with a cell for each of `rows`."""
        return self.body[place].gather(self.body[ROW].cast(pl.Int64).search_sorted(rows[ROW]))

    def amount(self, number: float) -> str:
        is_jars = self.table.by_name[self.table.amount or self.table.key[0]].kind is Kind.JARS
        unit = " jar" if number == 1 else " jars"
        return f"{round(number, 3):,.12g}{unit if is_jars else ''}"

    def total(self, amounts: pl.Series) -> str:
        return self.amount(float(amounts.sum()))

    def setting(self, name: str, value: Any) -> str:
        """One of the table's settings, as it would stand in the file, with what it has already."""
        if isinstance(present := getattr(self.options, name, None), list | dict):
            value = present + value if isinstance(present, list) else present | value
        return f"tables.{self.table.name}.{name} = {_as_toml(value)}"

    def note(self, check_name: str, rows: pl.DataFrame, header: str | None, problem: str) -> None:
        place = rows_named(rows[ROW].unique().sort().to_list())
        column = f", column {quoted(header)}" if header else ""
        self.notes.append(Note(check_name, f"{place}{column}: {problem}"))


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{_as_toml(key)} = {_as_toml(inner)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False)
