"""Settings for how input is found, read and checked."""

from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tasks.common.passwords import HOLDS_A_PASSWORD, holds_password
from tasks.settings.base import SettingsGroup

DecimalMark = Literal[".", ","]
DateOrder = Literal["dmy", "mdy", "ymd"]


def _known_encoding(name: str) -> str:
    try:
        "a".encode(name)
    except (LookupError, ValueError):
        raise ValueError('is not a known encoding, such as "cp1252" or "utf-16"') from None
    return name


def _without_password(database: str) -> str:
    if holds_password(database):
        raise ValueError(HOLDS_A_PASSWORD)
    return database


def _known_country(name: str) -> str:
    import holidays  # Late, since few need it and it is slow to import.

    code = name.strip().upper()
    if code not in holidays.list_supported_countries():
        raise ValueError('is no country whose holidays are known. Give its ISO code, such as "NL"')
    return code


Country = Annotated[str, AfterValidator(_known_country)]
Encoding = Annotated[str, AfterValidator(_known_encoding)]
Database = Annotated[str, Field(min_length=1), AfterValidator(_without_password)]
Separator = Annotated[str, Field(pattern=r'^[^"\r\n\w]$')]
Names = Annotated[list[str], BeforeValidator(lambda one: [one] if isinstance(one, str) else one)]


class _SourceSettings(SettingsGroup):
    """These hold for all tables, and each table may have its own."""

    encoding: Encoding | None = None
    """The code page of text files that are not Unicode. Without it, cp1252 if that looks right."""
    separator: Separator | None = None
    """What separates the cells of a text file. Without it, the header decides."""
    decimal_mark: DecimalMark | None = None
    """Decides numbers that read both ways, such as `1.495`."""
    date_order: DateOrder | None = None
    """Decides dates that read both ways, such as `03/04/2027`."""
    database: Database | None = None
    """Where queries run: a SQLite or DuckDB file, `env:NAME` or `secret:BLOCK`."""


class TableSettings(_SourceSettings):
    file: str | None = None
    """The table's file, relative to the input folder."""
    sheet: str | None = None
    """The table's sheet in the workbook."""
    query: str | None = None
    """The SQL query that gives the table, in place of a file."""
    columns: dict[str, str] = Field(default={})
    """The source's header for each column that is spelt in its own way: `{ sku = "Art. no" }`."""
    ignore: Names = Field(default=[])
    """Headers to leave unread."""
    only: dict[str, Names] = Field(default={})
    """Read only the rows with these values: `{ "Key Figure" = "Consensus Demand" }`."""
    exclude: dict[str, Names] = Field(default={})
    """Leave out the rows with these values: `{ Warehouse = ["Returns", "Transit"] }`."""
    sum_over: Names = Field(default=[])
    """Further headers that split a quantity into parts to add up."""
    period: Literal["weeks", "months"] | None = None
    """What `2027-01` is. A forecast's months are spread over their days."""
    overdue: Literal["first_week", "leave_out"] | None = None
    """Where open orders that are past due go. Without it, there is a warning."""
    partial_weeks: Literal["keep", "leave_out"] | None = None
    """What to do with a week that a daily table covers in part. Without it, there is a warning."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.query and (self.file or self.sheet):
            raise ValueError("has both a query and a file or sheet; keep one")
        return self


_NO_TABLE_SETTINGS = TableSettings()


class InputSettings(_SourceSettings):
    sunday_starts_week: bool | None = None
    """Whether a Sunday's date belongs to the week that follows. Without it, Sunday ends a week."""
    database_retries: int = Field(default=4, ge=0, le=20)
    """Further tries when a database is down or busy."""
    database_retry_seconds: float = Field(default=2, ge=0, le=600)
    """The wait before the first retry. It doubles each time, up to ten minutes."""
    query_timeout: float = Field(default=300, gt=0, le=86_400)
    """Seconds that one query may take."""
    tables: dict[str, TableSettings] = Field(default={})
    """A table's source and how to read it, under `[tables.NAME]`. It overrides those above."""
    unknown_products: Literal["refuse", "warn"] = "refuse"
    """What to do about rows for a sku that `products` lacks. With "warn" they are left out."""
    demand_after_forecast: Literal["mean", "zero"] | None = None
    """Demand past the forecast's last week: the mean of the last four, or none. Unset, the mean."""
    missing_forecast: Literal["zero", "own"] = "zero"
    """The demand of a product that `forecast` has no row for: none, or fillplan's own forecast."""
    country: Country | None = None
    """An ISO code such as "NL". Sales around its moving feasts are forecast by the feast's date."""
    forecast_jump: float = Field(default=0.25, ge=0)
    """Warn when the forecast's total differs from the last run's by more than this share."""
    stock_jump: float = Field(default=3, ge=0)
    """Warn when a stock is off the last plan's by more than this many times its demand since."""
    critical_checks: Names = Field(default=[])
    """The names of warnings that should stop a run."""
    accepted_checks: Names = Field(default=[])
    """The names of warnings that become notes; `forecast.NAME` for those of one table."""
    category_a_jars_per_order: float = Field(default=0.15, ge=0)
    """A product with no category is an A from this `jars_per_order` on."""
    category_c_jars_per_order: float = Field(default=0.05, ge=0)
    """A product with no category is a C up to this `jars_per_order`."""
    min_lot_a: int = Field(default=500, ge=0, le=10**9)
    """The `min_lot` of category A, for products that give none."""
    min_lot_b: int = Field(default=200, ge=0, le=10**9)
    """The same for category B."""
    min_lot_c: int = Field(default=100, ge=0, le=10**9)
    """The same for category C."""
    jars_per_hour_1: float = Field(default=300, gt=0, le=10**9)
    """The `jars_per_hour` of difficulty 1, for products that give none."""
    jars_per_hour_2: float = Field(default=200, gt=0, le=10**9)
    """The same for difficulty 2."""
    jars_per_hour_3: float = Field(default=120, gt=0, le=10**9)
    """The same for difficulty 3."""

    def for_table(self, name: str) -> TableSettings:
        """One table's settings, with the general ones where it has none of its own."""
        own = self.tables.get(name, _NO_TABLE_SETTINGS)
        unset = [key for key in _SourceSettings.model_fields if getattr(own, key) is None]
        return own.model_copy(update={key: getattr(self, key) for key in unset})
