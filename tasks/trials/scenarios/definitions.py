"""What a scenarios file may say. docs/scenarios.md describes it."""

import datetime as dt
import re
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from tasks.inputs.schema import largest
from tasks.inputs.spellings.week_text import read_first_week

Item = TypeVar("Item")


def _week(given: object) -> str:
    """An ISO week, or "+4" for so many weeks after the first."""
    if isinstance(given, int | float):
        raise ValueError('is no week. Write "2026-W40", or "+4" for four weeks after the first')
    text = given.isoformat()[:10] if isinstance(given, dt.date) else str(given).strip()
    return text if re.fullmatch(r"\+[0-9]{1,3}", text) else read_first_week(text)


Week = Annotated[str, BeforeValidator(_week)]
OneOrMore = Annotated[
    list[Item], BeforeValidator(lambda one: one if isinstance(one, list) else [one])
]
Codes = Annotated[OneOrMore[str], Field(min_length=1)]
Name = Annotated[str, Field(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]*$")]
Factor = Annotated[float, Field(ge=0, le=1000)]
Hours = Annotated[float, Field(ge=0, le=largest.HOURS)]


class Part(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class OfProducts(Part):
    """Applies to the products that meet every condition given."""

    skus: Codes | None = None
    categories: Annotated[OneOrMore[Literal["A", "B", "C"]], Field(min_length=1)] | None = None
    allergens: Codes | None = None


class InWeeks(Part):
    first: Week | None = Field(default=None, alias="from")
    last: Week | None = Field(default=None, alias="to")


class Demand(OfProducts, InWeeks):
    factor: Factor


class Stock(OfProducts):
    factor: Factor


class LateBulk(OfProducts):
    available_from: Week


class SiteHours(InWeeks):
    sites: Codes | None = None
    hours: Hours | None = None
    factor: Factor | None = None

    @model_validator(mode="after")
    def _says_how_much(self) -> Self:
        if (self.hours is None) == (self.factor is None):
            raise ValueError("needs either hours, such as 0 to close, or a factor, such as 1.25")
        return self


class NewSite(InWeeks):
    site: Name
    like: str | None = None
    hours_per_week: Hours | None = None
    speed: Annotated[float, Field(gt=0, le=1_000_000)] | None = None
    excluded_allergens: OneOrMore[str] | None = None

    @model_validator(mode="after")
    def _has_hours(self) -> Self:
        if self.like is None and self.hours_per_week is None:
            raise ValueError("needs hours_per_week, or the name of a site that it is like")
        return self


class Scenario(Part):
    name: Name
    based_on: OneOrMore[str] = []
    settings: dict[str, Any] = {}
    new_site: OneOrMore[NewSite] = []
    hours: OneOrMore[SiteHours] = []
    demand: OneOrMore[Demand] = []
    stock: OneOrMore[Stock] = []
    late_bulk: OneOrMore[LateBulk] = []


# By their key in a scenario, in the order in which they apply.
CHANGES: dict[str, type[Part]] = {
    "new_site": NewSite,
    "hours": SiteHours,
    "demand": Demand,
    "stock": Stock,
    "late_bulk": LateBulk,
}
