"""What one week hands to the next: jars and their dates, components, and agreed extra hours."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.core import Ints, Problem
from models.core.components import UNITS_TOLERANCE, Component
from models.core.cost import extra_hours_used
from models.core.evaluate import Evaluation
from models.core.expiry import Batch
from models.purchasing import plan_supply
from models.what_if.variations import add_receipts


@dataclass(frozen=True, eq=False)
class Plant:
    """At the start of a week, from which all weeks in it count."""

    stock: Ints  # by product, with the jars that will not sell in time: they are still there
    batches: tuple[tuple[Batch, ...], ...]  # by product
    components: tuple[Component, ...]  # below zero, their stock is owed to a hurried delivery
    agreed_extra_hours: tuple[tuple[float, ...], ...]  # by site, for each week of its notice

    @classmethod
    def of(cls, problem: Problem) -> Self:
        """Components that limit no fill have no bearing on a plan, and are not followed."""
        return cls(
            problem.per_product("opening_stock"),
            tuple(product.batches for product in problem.products),
            tuple(limit.component for limit in problem.component_limits),
            tuple(
                tuple(hours[: site.extra_notice_weeks].tolist())
                for site, hours in zip(problem.sites, problem.extra_hours, strict=True)
            ),
        )

    def put_into(self, problem: Problem) -> Problem:
        products = zip(problem.products, self.stock.tolist(), self.batches, strict=True)
        sites = zip(problem.sites, self.agreed_extra_hours, strict=True)
        return replace(
            problem,
            products=tuple(replace(p, opening_stock=jars, batches=b) for p, jars, b in products),
            sites=tuple(replace(site, agreed_extra_hours=hours) for site, hours in sites),
            components=self.components,
        )

    def with_orders(self, problem: Problem, fills: Ints, evaluation: Evaluation) -> Self:
        """Once the hours and components that this plan cannot ask for next week are ordered.

        `problem` says what the plan could still ask for. Anything within a notice or lead time
        that it was spared is ordered too.
        """
        sales = problem.demand - evaluation.stock.lost_sales
        components = []
        for own, as_planned in zip(self.components, problem.components, strict=True):
            required, receipts = own.units_in(fills), own.receipts_in(problem.weeks)
            sold = own.units_in(sales)
            arrivals = plan_supply(
                as_planned, required, sold, receipts, whole_returns=False
            ).arrivals
            components.append(add_receipts(own, 0, arrivals[: own.lead_time_weeks + 1]))
        hours = extra_hours_used(problem, evaluation.hours_used)
        for site, of_site in enumerate(problem.sites):
            too_late = slice(of_site.extra_notice_weeks)
            hours[site, too_late] = problem.extra_hours[site, too_late]
        agreed = tuple(
            tuple(own[: len(before) + 1].tolist())
            for own, before in zip(hours, self.agreed_extra_hours, strict=True)
        )
        return replace(self, components=tuple(components), agreed_extra_hours=agreed)

    def a_week_later(self, filled: Ints, demand: Ints) -> Self:
        """`filled` and `demand` are this week's, by product."""
        expired = [sum(batch.jars for batch in own if not batch.weeks) for own in self.batches]
        stock = self.stock - np.array(expired, dtype=np.int64)
        sold = np.minimum(stock + filled, demand)
        return replace(
            self,
            stock=stock + filled - sold,
            batches=tuple(map(_aged, self.batches, sold.tolist())),
            components=tuple(_used(component, filled, sold) for component in self.components),
            agreed_extra_hours=tuple(hours[1:] for hours in self.agreed_extra_hours),
        )

    def fills_lacking_components(self, filled: Ints) -> int:
        """Of the week that has just passed: how many fills used a component that ran out."""
        short = (c.per_jar for c in self.components if c.stock < -UNITS_TOLERANCE)
        return int(np.count_nonzero(filled[list(set[int]().union(*short))]))


def _aged(batches: tuple[Batch, ...], sold: int) -> tuple[Batch, ...]:
    """The earliest date is sold first. What had passed its date is gone."""
    left = []
    for weeks, jars in batches:
        if weeks:
            if jars > sold:
                left.append(Batch(weeks - 1, jars - sold))
            sold = max(0, sold - jars)
    return tuple(left)


def _used(component: Component, filled: Ints, sold: Ints) -> Component:
    returns = component.return_rate * component.units_in(sold[:, None])
    component = add_receipts(component, component.return_lag_weeks, returns)
    received, *later = component.receipts
    stock = component.stock + received - float(component.units_in(filled[:, None])[0])
    return replace(component, stock=stock, receipts=tuple(later))
