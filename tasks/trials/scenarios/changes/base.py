"""What all kinds of change share."""

import datetime as dt
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from models.core import Floats, Problem
from tasks.common.names import did_you_mean, fold
from tasks.common.weeks import add_weeks, weeks_between
from tasks.inputs.findings import quoted
from tasks.inputs.schema import largest
from tasks.inputs.spellings.week_text import read_first_week
from tasks.report.words import joined, plain, week_ranges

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
WeekCount = Annotated[int, Field(ge=0, le=largest.WEEKS_AHEAD)]


class Fault(Exception):
    """The key at fault, and what to do about it."""


@dataclass
class Variation:
    """A scenario's problem as it is being changed, and what there is to say about that."""

    problem: Problem
    first_week: str
    usual_hours: dict[str, float]  # by site
    faults: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    demand_factor: Floats = field(init=False)  # by product and week

    def __post_init__(self) -> None:
        self.demand_factor = np.ones((len(self.problem.products), self.problem.weeks))

    def index_of(self, week: str) -> int:
        return weeks_between(self.first_week, label_of(week, self.first_week))


class Part(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, str_strip_whitespace=True
    )


class Change(Part):
    def applied(self, to: Variation) -> Problem:
        raise NotImplementedError

    def in_words(self, first_week: str) -> str:
        raise NotImplementedError

    def remarks(self, varied: Variation) -> Iterable[str]:
        """Once all changes are made: why this one has no effect, or not the one that was meant."""
        return ()


class InWeeks(Part):
    first: Week | None = Field(default=None, alias="from")
    last: Week | None = Field(default=None, alias="to")

    def weeks(self, of: Variation) -> slice:
        first = of.index_of(self.first) if self.first else 0
        last = of.index_of(self.last) if self.last else None
        if self.first and last is not None and last < first:
            raise Fault(f"to: {self.last} is before {self.first}. Swap them.")
        if first >= of.problem.weeks or (last is not None and last < 0):
            end = add_weeks(of.first_week, of.problem.weeks - 1)
            of.notes.append(f"A change lies outside {of.first_week} to {end}, the weeks planned.")
        return slice(max(0, first), None if last is None else max(0, last + 1))

    def when(self, first_week: str) -> str:
        first, last = (week and label_of(week, first_week) for week in (self.first, self.last))
        if first and last:
            ends = once([first, last])
            return f" in {week_ranges(ends, range(len(ends)))}"
        if last:
            return f" through {last}"
        return f" from {first}" if first else ""


def label_of(week: str, first_week: str) -> str:
    return add_weeks(first_week, int(week)) if week.startswith("+") else week


def positions(key: str, names: Sequence[str] | None, known: list[str], what: str) -> list[int]:
    """Of the names among those known. No names means all."""
    _require_known(key, names or (), known, what)
    chosen = set(names or known)
    return [position for position, name in enumerate(known) if name in chosen]


def allergens_named(problem: Problem, key: str, names: Iterable[str]) -> frozenset[str]:
    known = {fold(name): name for name in frozenset().union(*problem.allergen_sets)}
    spelt = [known.get(fold(name), name) for name in names]
    _require_known(key, spelt, known.values(), "allergen of any product")
    return frozenset(spelt)


def _require_known(key: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise Fault(f"{key}: {quoted(name)} is no {what}.{did_you_mean(name, known, 0)}")


def require_within(figure: float, limit: int, what: str) -> None:
    if figure > limit:
        raise Fault(f"factor: gives {figure:,.0f} {what}, above the limit of {limit:,}. Lower it.")


def once(names: Iterable[str] | None) -> list[str]:
    return list(dict.fromkeys(names or ()))


def scaled(factor: float) -> str:
    if factor in (0, 1):
        return "unchanged" if factor else "down to nothing"
    return f"{'up' if factor > 1 else 'down'} {plain(100 * abs(factor - 1))}%"


# Each has its words, the unit of its figure, and its words for 0.
_TERMS = {
    "min_hours_per_week": ("a minimum of {} a week", "hour", "no minimum"),
    "extra_hours": ("up to {} a week", "extra hour", "no extra hours"),
    "extra_hour_cost": ("a cost of {} per extra hour", "", "no cost for extra hours"),
    "extra_notice_weeks": ("a notice of {}", "week", "no notice"),
    "stock": ("a stock of {}", "", "no stock"),
    "lead_time_weeks": ("a lead time of {}", "week", "no lead time"),
    "release_weeks": ("a wait of {} for the release", "week", "no wait for the release"),
    "shelf_life_weeks": ("a shelf life of {}", "week", "no shelf life"),
}


class WithTerms(Change):
    """A change that has some of the keys of _TERMS as its fields."""

    @property
    def terms(self) -> dict[str, Any]:
        return self.model_dump(include=set(_TERMS), exclude_none=True)

    def require_terms(self) -> Self:
        if not self.terms:
            keys = (key for key in _TERMS if key in type(self).model_fields)
            raise ValueError(f"needs any of {', '.join(keys)}")
        return self

    def with_terms(self) -> str:
        each = []
        for key, value in self.terms.items():
            words, unit, none = _TERMS[key]
            amount = " ".join(filter(None, [plain(value), unit and unit + "s" * (value != 1)]))
            each.append(words.format(amount) if value else none)
        return f"with {joined(each)}"
