"""What a set of fills costs, and how far that can be from the best."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from models.core.arrays import Bools, Floats, Ints
from models.core.declarations import Usage
from models.core.problem import Problem
from models.core.rules import BUFFER, STOCKOUT, TERMS
from models.core.stock import Stock, replay
from models.core.timetable import Job


@dataclass(frozen=True, eq=False)
class Cost:
    terms: Mapping[str, Floats]  # by name and week
    unavoidable: float
    usage: Usage

    @property
    def total(self) -> float:
        return float(np.sum(sum(self.terms[term.name] for term in TERMS if term.is_minimised)))

    def gap(self, lower_bound: float) -> float:
        """The share of the avoidable cost that the bound leaves open."""
        avoidable = self.total - self.unavoidable
        # The two sums round differently, so "nothing avoidable" needs a margin.
        if avoidable <= 1e-12 * self.total:
            return 0.0
        return max(0.0, self.total - lower_bound) / avoidable


def cost_of(
    problem: Problem,
    fills: Ints,
    stock: Stock | None = None,
    hours_used: Floats | None = None,
    jobs: tuple[Job, ...] = (),
) -> Cost:
    """Without a schedule's `hours_used` and `jobs`, extra hours and deep cleans are left out."""
    problem = problem.taking(fills)
    by_product = stock or replay(problem, fills)
    totals = Stock._make(quantity.sum(axis=0) for quantity in by_product)
    usage = Usage(by_product, totals, problem.hours if hours_used is None else hours_used, jobs)
    short = [t.amount(problem, usage) * np.asarray(t.price(problem)) for t in (STOCKOUT, BUFFER)]
    terms = {term.name: term.by_week(problem, usage) for term in TERMS}
    is_fixed = _before_any_choice(problem, by_product)
    return Cost(terms, float(np.sum(short, axis=0)[is_fixed].sum()), usage)


def _before_any_choice(problem: Problem, stock: Stock) -> Bools:
    """By product and week: whether no chosen fill could have been released yet."""
    least = stock.opening + problem.per_product("smallest_lot")[:, None] - problem.net_demand
    may_fill = ~problem.out_of_reach & (least <= problem.delisting_limit)
    return ~np.logical_or.accumulate(may_fill, axis=1)
