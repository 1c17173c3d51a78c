"""The scope of one MILP: what it decides, what it takes as given, and which rules it relaxes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Ints, Lines, Problem
from models.core.steadiness import steadiness_of
from models.core.stock import replay
from models.lot_sizing.parts.capacity import shortest_changeovers
from models.lot_sizing.parts.data import largest_lots


@dataclass(frozen=True, eq=False)
class Scope:
    """The last four fields relax the model, so its bound holds whatever they are."""

    least: Ints  # jars by product and week; above 0 where a fill is certain
    most: Ints
    given_lines: Mapping[int, Lines] = field(default_factory=dict)  # by week
    given_sites: Mapping[tuple[int, int], int] = field(default_factory=dict)  # by product, week
    deep_cleans: bool = False  # whether they are part of the objective
    is_steady: bool = False  # the same for the charges for changing the starting plan
    micro_periods: int | None = None  # the most jobs per site and week

    weeks_by_site: frozenset[int] = frozenset()  # in the other weeks, the sites pool their hours
    always_sold: frozenset[int] = frozenset()  # the other products may hold jars back
    whole_lots: bool = False  # whether quantities are integer
    relaxed_from: int | None = None  # the week from which a fraction of a fill is allowed

    @cached_property
    def is_open(self) -> Bools:
        """By product and week: whether the model decides if there is a fill."""
        return (self.least == 0) & (self.most > 0)

    @cached_property
    def is_sized(self) -> Bools:
        """By product and week: whether the model decides the quantity."""
        return self.least < self.most

    def tightened(self, weeks: Iterable[int], products: Iterable[int]) -> "Scope":
        """With these weeks modelled site by site too, and these products' stock always sold."""
        by_site, sold = self.weeks_by_site.union(weeks), self.always_sold.union(products)
        return replace(self, weeks_by_site=by_site, always_sold=sold)

    def with_lines(self, problem: Problem, lines: Mapping[int, Lines]) -> "Scope":
        """Take the jobs, sites and order of some weeks as given. Quantities stay as they were."""
        least, most = self.least.copy(), self.most.copy()
        smallest = problem.per_product("smallest_lot")
        for week, by_site in lines.items():
            has_job = np.zeros(len(problem.products), dtype=np.bool_)
            has_job[[product for line in by_site for product in line]] = True
            chosen = has_job & self.is_open[:, week]
            least[chosen, week] = smallest[chosen]
            least[~has_job, week] = most[~has_job, week] = 0
        return replace(self, least=least, most=most, given_lines={**self.given_lines, **lines})


def whole_scope(
    problem: Problem, deep_cleans: bool = False, micro_periods: int | None = None
) -> Scope:
    """Everything is decided, except that firm orders are kept and no fill is early."""
    firm = np.maximum(problem.firm_quantity, 0)
    most = np.where(problem.is_open, _big_m(problem, firm), firm)
    return Scope(
        least=firm,
        most=most,
        given_sites=problem.firm_sites,
        deep_cleans=deep_cleans,
        micro_periods=micro_periods,
        weeks_by_site=frozenset(range(problem.weeks) if micro_periods else ()),
    )


def _big_m(problem: Problem, firm: Ints) -> Ints:
    """By product and week: a size of fill that some best plan does not exceed."""
    multiple = problem.per_product("lot_multiple")[:, None]
    smallest = problem.per_product("smallest_lot")[:, None]
    opening = problem.at_release(replay(problem, firm).opening)
    demand, buffer = map(problem.at_release, (problem.net_demand, problem.buffer))
    hours = problem.most_hours + HOURS_TOLERANCE - shortest_changeovers(problem)[:, :, None]
    most = (problem.rates[:, :, None] * np.maximum(hours, 0)).max(axis=1)
    most = np.minimum(most, largest_lots(problem)[:, None])
    most = np.minimum(
        most, problem.at_release(problem.cover_limit, beyond=np.inf) + demand - opening
    )
    most = np.minimum(most, problem.jars_with_components(firm))
    if not problem.smoothing_cost:
        # Nothing else rewards jars that are not sold, not in a buffer and not kept.
        sold = np.cumsum(demand, axis=1)
        needed = np.maximum.accumulate((sold + buffer)[:, ::-1], axis=1)[:, ::-1]
        to_come = needed - sold + demand
        useful = np.maximum(to_come - opening + multiple - 1, steadiness_of(problem).plan.fills)
        most = np.minimum(most, np.maximum(smallest, useful))
    lots = most.astype(np.int64) // multiple * multiple
    return np.where(lots >= smallest, lots, 0)
