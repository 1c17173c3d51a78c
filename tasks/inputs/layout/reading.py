"""One table while it is being read: what every step needs to know, and what the steps find."""

import json
from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import polars as pl

from tasks.common.names import fold
from tasks.common.weeks import add_weeks, monday_of
from tasks.inputs.findings import Finding, Unreadable, all_quoted, quoted
from tasks.inputs.readers.grid import ROW
from tasks.inputs.schema.terms import Column, Kind, Table
from tasks.inputs.schema.vocabulary import hint
from tasks.settings import Settings
from tasks.settings.inputs import DateOrder, DecimalMark, TableSettings

Total = tuple[str, int, float | None]  # a reason, its rows and their quantity


@dataclass(frozen=True)
class Header:
    """What each of a source's columns holds. A place is the name of a column in the grid."""

    row: int
    texts: dict[str, str]  # the headers, by place
    places: dict[str, str]  # of the table's columns, by name
    weeks: dict[str, str]  # by place, in a wide layout with a column for each week
    codes: dict[str, str]  # by place, in one with a column for each product or site
    allergens: dict[str, pl.Expr]  # by place, if they are spread over several columns

    @property
    def spread(self) -> dict[str, str]:
        """The columns of a wide layout, each with its week or its code."""
        return self.weeks or self.codes

    @property
    def others(self) -> dict[str, str]:
        used = {*self.places.values(), *self.spread, *self.allergens}
        return {place: text for place, text in self.texts.items() if place not in used}

    def named(self, *headers: str) -> list[str]:
        """The places of the columns that have one of these headers, however it is spelt."""
        folded = set(map(fold, headers))
        return [place for place, text in self.texts.items() if fold(text) in folded]

    def hinting(self, kind: str) -> list[str]:
        """The places of the columns that are not read, and have a header of this kind."""
        return [place for place, text in self.others.items() if text in hint(kind)]

    def place_of(self, text: str, setting: str) -> str:
        """The column that a setting names."""
        if places := self.named(text):
            return places[0]
        problem = f"has no column {quoted(text)}, which the setting {setting} names."
        raise Unreadable(f"{problem} Its headers are {all_quoted(self.texts.values())}.")


@dataclass
class Masters:
    """What products, sites and components, which are read first, say of their codes."""

    codes: dict[str, set[str]] = field(default_factory=dict)  # by table
    unplanned: set[str] = field(default_factory=set)
    units: dict[str, str] = field(default_factory=dict)  # by component
    allergens: Counter[str] = field(default_factory=Counter)  # the products that have each

    @property
    def planned(self) -> set[str]:
        return self.codes.get("products", set()) - self.unplanned


@dataclass
class Reading:
    """`body` has the rows as the source has them, with the columns that are not read."""

    table: Table
    settings: Settings
    masters: Masters = field(default_factory=Masters)
    source: str | None = None  # what the user calls its file, sheet or query
    header: Header = field(init=False)
    body: pl.DataFrame = field(default_factory=pl.DataFrame)
    consulted: set[str] = field(default_factory=set)  # the places of statuses and order numbers
    has_times: bool = False  # Its rows are stamped with the time of day, as a till does.
    decimal_marks: dict[str, DecimalMark | None] = field(default_factory=dict)  # by column
    # What is kept of it. A column that is given has its header, or None if it is spread wide.
    findings: list[Finding] = field(default_factory=list)
    given: dict[str, str | None] = field(default_factory=dict)
    totals: list[Total] = field(default_factory=list)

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

    @property
    def splitting(self) -> set[str]:
        """The places of the further columns that tell rows apart or choose among them."""
        own = self.options
        named = self.header.named(*self.table.parts, *own.sum_over, *own.only, *own.exclude)
        return self.header.others.keys() & named

    @property
    def counts_rows(self) -> bool:
        """Whether each row is one jar, since the source has no quantity."""
        return self.table.may_list_lines and not (self.has("quantity") or self.header.spread)

    def codes_of(self, column: Column) -> set[str]:
        """Those that the column may refer to."""
        return self.masters.codes.get(column.refers_to or "", set())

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
