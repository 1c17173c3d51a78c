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
Money = Annotated[float, Field(ge=0, le=largest.MONEY)]
Units = Annotated[float, Field(ge=0, le=largest.JARS)]
WeekCount = Annotated[int, Field(ge=0, le=largest.WEEKS_AHEAD)]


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


class Terms(Part):
    """Of a site, named as the columns of the sites table."""

    min_hours_per_week: Hours | None = None
    extra_hours: Hours | None = None
    extra_hour_cost: Money | None = None
    extra_notice_weeks: WeekCount | None = None

    @property
    def terms(self) -> dict[str, Any]:
        return self.model_dump(include=set(Terms.model_fields), exclude_none=True)


class SiteTerms(Terms):
    sites: Codes | None = None

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        if not self.terms:
            raise ValueError(f"needs any of {', '.join(Terms.model_fields)}")
        return self


class NewSite(Terms, InWeeks):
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


class ComponentTerms(Part):
    components: Codes | None = None
    stock: Units | None = None
    lead_time_weeks: WeekCount | None = None

    @property
    def terms(self) -> dict[str, Any]:
        return self.model_dump(exclude={"components"}, exclude_none=True)

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        if not self.terms:
            raise ValueError("needs stock or lead_time_weeks")
        return self


class LateDelivery(InWeeks):
    components: Codes | None = None
    weeks_late: Annotated[WeekCount, Field(ge=1)]


class NewDelivery(Part):
    component: str
    week: Week
    quantity: Annotated[Units, Field(gt=0)]


class Scenario(Part):
    name: Name
    based_on: OneOrMore[str] = []
    settings: dict[str, Any] = {}
    new_site: OneOrMore[NewSite] = []
    site_terms: OneOrMore[SiteTerms] = []
    hours: OneOrMore[SiteHours] = []
    demand: OneOrMore[Demand] = []
    stock: OneOrMore[Stock] = []
    late_bulk: OneOrMore[LateBulk] = []
    component_terms: OneOrMore[ComponentTerms] = []
    late_delivery: OneOrMore[LateDelivery] = []
    new_delivery: OneOrMore[NewDelivery] = []


# By their key in a scenario, in the order in which they apply.
CHANGES: dict[str, type[Part]] = {
    "new_site": NewSite,
    "site_terms": SiteTerms,
    "hours": SiteHours,
    "demand": Demand,
    "stock": Stock,
    "late_bulk": LateBulk,
    "component_terms": ComponentTerms,
    "late_delivery": LateDelivery,
    "new_delivery": NewDelivery,
}
