"""One table while it is being read: what every step needs to know, and what the steps find."""

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import Finding
from tasks.inputs.layout.headers import Header
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.terms import Kind, Table
from tasks.settings import Settings
from tasks.settings.inputs import DateOrder, DecimalMark, TableSettings


@dataclass
class Masters:
    """What products, sites and components, which are read first, say of their codes."""

    codes: dict[str, set[str]] = field(default_factory=dict)  # by table
    unplanned: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)  # by component
    allergens: Counter[str] = field(default_factory=Counter)  # the products that have each

    def subjects_of(self, table: Table) -> set[str]:
        return self.codes.get(table.subject.refers_to or "", set())


@dataclass
class Reading:
    """`body` has the rows as the source has them, with the columns that are not read."""

    table: Table
    settings: Settings
    header: Header
    masters: Masters
    findings: list[Finding] = field(default_factory=list)
    body: pl.DataFrame = field(default_factory=pl.DataFrame)
    consulted: set[str] = field(default_factory=set)  # the places of columns taken as statuses
    decimal_marks: dict[str, DecimalMark | None] = field(default_factory=dict)  # by column

    @cached_property
    def options(self) -> TableSettings:
        return self.settings.for_table(self.table.name)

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
        own = self.options
        settled = self.header.named(*own.ignore, *own.sum_over, *own.only, *own.exclude)
        return {at: text for at, text in self.header.others.items() if at not in settled}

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

    def in_words(self, amounts: pl.Series | float) -> str:
        """Their sum, as in "1,200 jars"."""
        total = float(amounts.sum()) if isinstance(amounts, pl.Series) else amounts
        is_jars = self.table.by_name[self.table.amount or self.table.key[0]].kind is Kind.JARS
        unit = " jar" if total == 1 else " jars"
        return f"{round(total, 3):,.12g}{unit if is_jars else ''}"

    def note(
        self,
        check: str,
        rows: pl.DataFrame,
        header: str | None,
        problem: str,
        remedy: str = "",
        *settings: tuple[str, Any],
        setting: str | None = None,
    ) -> None:
        """Add a finding about `rows`, if there are any.

        `remedy` has a {} for each of `settings`, which are the table's, as in ("ignore", ["Lot"]).
        `setting` names one that the remedy has in its own words.
        """
        if rows.is_empty():
            return
        setting = self.table.setting(settings[0][0]) if settings else setting
        remedy = remedy.format(*(self._assignment(*each) for each in settings))
        numbers = rows[ROW].unique().sort().to_list()
        finding = Finding(check, problem, remedy, rows=numbers, header=header, setting=setting)
        self.findings.append(finding)

    def remark(self, check: str, problem: str, remedy: str = "", **details: Any) -> None:
        """Add a finding about the table or a column as a whole. `problem` starts with a verb."""
        self.findings.append(Finding(check, problem, remedy, starts_with_verb=True, **details))

    def _assignment(self, name: str, value: Any) -> str:
        """A line for fillplan.toml, which keeps the entries that the setting has already."""
        if isinstance(present := getattr(self.options, name, None), list | dict):
            value = present + value if isinstance(present, list) else present | value
        return f"{self.table.setting(name)} = {_as_toml(value)}"


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        pairs = (f"{_as_toml(key)} = {_as_toml(inner)}" for key, inner in value.items())
        return f"{{ {', '.join(pairs)} }}"
    return json.dumps(value, ensure_ascii=False)
