"""What the declarations in rules.py are made of."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.core.arrays import Floats
from models.core.problem import Problem
from models.core.stock import Stock
from models.core.timetable import Job


class Usage(NamedTuple):
    """What a plan does, for the rules to price and to measure."""

    by_product: Stock
    totals: Stock  # of all products together
    hours_used: Floats  # by site and week
    jobs: tuple[Job, ...] = ()


@dataclass(frozen=True)
class CostTerm:
    """A price times an amount in each week.

    `amount` should work on the last axis alone, since shortages are explained by pricing many
    other fills of one product at once, a row for each.
    """

    name: str  # of the setting or column with its price, and of its row in `plan_costs`
    label: str
    reads: Literal["by_product", "totals", "schedule"]  # the part of Usage that gives the amount
    price: Callable[[Problem], ArrayLike]  # a number, or an array with a row per product or site
    amount: Callable[[Problem, Usage], np.ndarray]
    is_money: bool = True  # at any price; or else a penalty, which only ranks plans
    is_priced_as_money: Callable[[Problem], bool] = lambda problem: False  # though a penalty
    is_minimised: bool = True  # or else it is reported beside the cost
    alternative: str = ""  # what a planner can do about it, other than lower its price

    def by_week(self, problem: Problem, usage: Usage) -> Floats:
        costs = np.asarray(self.price(problem), dtype=float) * self.amount(problem, usage)
        return np.atleast_2d(costs).sum(axis=0)


@dataclass(frozen=True)
class Figure:
    """One number that says how a plan fares under a rule."""

    name: str  # of its row in `plan_figures`
    label: str
    unit: str
    value: Callable[[Problem, Usage, slice], float]  # over the weeks in the slice
    decimals: int = 0
    # How a trial's conclusion mentions it, if at all. {} is the value with its unit.
    sentence: str = ""
    comparison: str = ""


class Breach(NamedTuple):
    """A row of `exceptions`: a week in which a planner should look at a rule."""

    week: int
    quantity: float
    severity: Literal["critical", "warning", "info"]
    reason: str | None
    message: str
    site: str | None = None
    sku: str | None = None
    advises_firm_order: bool = False
    named_weeks: tuple[int, ...] = ()  # one for each {} in the message


def verbatim(text: str) -> str:
    """For a user's text in the message of a Breach, where a brace would stand for a week."""
    return text.replace("{", "{{").replace("}", "}}")


def jars_worth(jars: int, unit_cost: float) -> str:
    worth = f", worth {jars * unit_cost:,.0f}" if jars * unit_cost >= 0.5 else ""
    return f"{jars:,} jar{'s' * int(jars > 1)}{worth}"


@dataclass(frozen=True)
class Rule:
    """A rule of the plant, which is off unless the input asks for it."""

    name: str
    applies: Callable[[Problem], ArrayLike]  # a bool, or a column with one for each site
    figures: tuple[Figure, ...]
    question: str  # that the report answers about it
    kind: str = ""  # of its rows in `exceptions`; none if there is nothing to warn of
    kind_label: str = ""
    reasons: Mapping[str, str] = field(default_factory=dict)  # its own, each with a label
    breaches: Callable[[Problem, Usage], Iterable[Breach]] = lambda problem, usage: ()
    headline: str = "{}"  # the report's answer, unless it is "Yes". {} is its first figure.
    section: str = "exceptions"  # of the report, to which that answer leads
    cost: CostTerm | None = None
    needs: Mapping[str, str] = field(default_factory=dict)  # by setting: "it does nothing ..."

    def is_on(self, problem: Problem) -> bool:
        return bool(np.any(self.applies(problem)))
