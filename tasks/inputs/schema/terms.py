"""The terms in which tables.py declares an input table."""

from dataclasses import dataclass, field
from enum import Enum, auto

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
    JARS = auto()
    AMOUNT = auto()  # of a component, in pieces or any other unit
    HOURS = auto()
    MONEY = auto()
    NUMBER = auto()


class Flow(Enum):
    """What a table's quantities are, which decides what a status says of them."""

    DEMAND = auto()
    SALES = auto()
    STOCK = auto()
    FILLS = auto()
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
    """Its other headers are in vocabulary.toml.

    One that `qualifies` the table's quantity is read only from a column that holds numbers.
    `range_remedy` is what to do about a number outside `least` and `most`.
    """

    name: str
    kind: Kind
    required: bool = False
    qualifies: bool = False
    whole: bool = False
    least: float = 0
    most: float | None = None
    choices: tuple[str, ...] = ()
    refers_to: str | None = None
    dash_is_zero: bool = False
    is_share: bool = False  # 97 can then only mean 97%
    range_remedy: str = "Correct it."

    @property
    def is_number(self) -> bool:
        return self.kind in LARGEST

    @property
    def largest(self) -> float:
        return LARGEST[self.kind] if self.most is None else self.most


@dataclass(frozen=True)
class Table:
    """One input table.

    `key` tells rows apart. `amount` is the column whose meaning other columns may change; it adds
    up if the table has a `flow`. `weekly` is the column that a wide layout spreads over a column
    per week. Rows of such a table for weeks before the plan are left out; if it `is_history`, the
    others are. A required table may be absent if its `stand_in` is given.
    """

    name: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    required: bool = False
    stand_in: str | None = None
    amount: str | None = None
    flow: Flow | None = None
    weekly: str | None = None
    is_history: bool = False
    most_rows: int = largest.ROWS
    by_name: dict[str, Column] = field(init=False, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "by_name", {column.name: column for column in self.columns})

    @property
    def aliases(self) -> frozenset[str]:
        """Other names of its file or sheet."""
        return spellings_of("files", self.name)

    @property
    def parts(self) -> frozenset[str]:
        """Headers, such as a warehouse, that split one quantity over several rows."""
        return spellings_of("parts", self.name)

    @property
    def subject(self) -> Column:
        """The column that says which product, site or component a row is about."""
        return next(c for c in self.columns if c.required and c.kind is Kind.CODE)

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
