"""The terms in which tables.py declares an input table."""

from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property

from tasks.inputs.schema import largest
from tasks.inputs.schema.vocabulary import spellings_of


class Kind(Enum):
    """What a column holds, which decides how its cells are read."""

    CODE = auto()  # names a row: "NA" and "0870" are kept as they are
    TEXT = auto()
    CHOICE = auto()
    FLAG = auto()
    ALLERGENS = auto()
    UNIT = auto()
    WEEK = auto()
    DATE = auto()
    WEEKDAYS = auto()
    JARS = auto()
    AMOUNT = auto()  # of a component, in pieces or any other unit
    HOURS = auto()
    MONEY = auto()
    NUMBER = auto()


class Flow(Enum):
    """What a table's quantities are, which decides what a status says of them."""

    DEMAND = auto()
    ORDERS = auto()  # of customers
    OVERRIDES = auto()  # These alone do not add up: a week has one.
    SALES = auto()
    STOCK = auto()
    FILLS = auto()
    MADE = auto()  # as the workshops report it
    RECEIPTS = auto()


LARGEST = {
    Kind.JARS: largest.JARS,
    Kind.AMOUNT: largest.JARS,
    Kind.HOURS: largest.HOURS,
    Kind.MONEY: largest.MONEY,
    Kind.NUMBER: largest.JARS,
}


@dataclass(frozen=True)
class Column:
    """One column of an input table. Its other headers are in vocabulary.toml."""

    name: str
    kind: Kind
    required: bool = False
    default: str | None = None  # for an empty cell, in SQL: "0", or the name of a setting
    is_staged: bool = True  # If not, it only serves to read the other columns.
    qualifies: bool = False  # It changes the table's amount, and is read only if it holds numbers.
    whole: bool = False
    least: float = 0
    most: float | None = None
    choices: tuple[str, ...] = ()
    refers_to: str | None = None
    may_be_product: bool = False  # A planned product will do as well as what it refers to.
    rounds_up: bool = False  # For a week: a day after its Monday stands for the next one.
    dash_is_zero: bool = False
    least_percent: float | None = None  # For a share: from here on, 97 can only mean 97%.
    range_remedy: str = "Correct it."  # for a number outside `least` and `most`

    @property
    def is_number(self) -> bool:
        return self.kind in LARGEST

    @property
    def counts_weeks(self) -> bool:
        return self.name.endswith("_weeks")

    @property
    def largest(self) -> float:
        return LARGEST[self.kind] if self.most is None else self.most


@dataclass(frozen=True)
class Table:
    """One input table. If it is `weekly`, its rows for weeks before the plan are left out."""

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]  # the columns that tell its rows apart
    required: bool = False
    stand_in: str | None = None  # a table that makes this required one optional
    amount: str | None = None  # the column that units, statuses and the like apply to
    flow: Flow | None = None  # With one, the amounts of rows with the same key add up.
    weekly: str | None = None  # the column that a wide layout spreads over the weeks
    is_history: bool = False  # Then the weeks before the plan are the ones that are kept.
    may_list_lines: bool = False  # as a till does, with a row for each line that was sold
    gives_way: bool = False  # It is not read from a file that a setting names for another table.
    most_rows: int = largest.ROWS

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    def setting(self, name: str) -> str:
        """The full name of one of this table's settings."""
        return f"tables.{self.name}.{name}"

    @property
    def parts(self) -> frozenset[str]:
        """Headers, such as a warehouse, that split one quantity over several rows."""
        return spellings_of("parts", self.name)

    @property
    def subject(self) -> Column:
        """The column that says which product, site or component a row is about, or else when."""
        return next(c for c in self.columns if c.required)

    @property
    def lists_events(self) -> bool:
        """Its rows last from a week to a week, past or future, and may be for all products."""
        return "last_week" in self.by_name

    @property
    def product_columns(self) -> list[str]:
        return [column.name for column in self.columns if column.refers_to == "products"]

    @property
    def allergen_column(self) -> str | None:
        return next((c.name for c in self.columns if c.kind is Kind.ALLERGENS), None)

    @property
    def required_names(self) -> list[str]:
        return [column.name for column in self.columns if column.required]

    @property
    def is_master(self) -> bool:
        """Whether each row introduces a name, as products and sites do."""
        return len(self.key) == 1 and self.by_name[self.key[0]].refers_to is None
