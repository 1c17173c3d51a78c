"""What-if changes to a problem. Products and sites are positions, and weeks a slice of them."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from models.core import HOURS_TOLERANCE, Floats, Problem, Site
from models.core.components import Component
from models.core.demand import in_whole_jars, whole_forecast, with_forecast
from models.core.expiry import Batch


def scale_demand(problem: Problem, products: Sequence[int], weeks: slice, factor: float) -> Problem:
    demand = whole_forecast(problem).astype(float)
    demand[list(products), weeks] *= factor
    changed = list(with_forecast(problem.products, in_whole_jars(demand)))
    for at in products:  # a learnt buffer follows its demand, as buffer_weeks does
        buffer = np.array(changed[at].learnt_buffer, dtype=float)
        buffer[weeks] *= factor
        changed[at] = replace(changed[at], learnt_buffer=tuple(map(round, buffer.tolist())))
    return replace(problem, products=tuple(changed))


def scale_stock(problem: Problem, products: Sequence[int], factor: float) -> Problem:
    changed = list(problem.products)
    for at in products:
        product = changed[at]
        # Rounded on their running total, so that the batches stay within the stock.
        so_far = [round(factor * jars) for jars in accumulate(b.jars for b in product.batches)]
        scaled = zip(product.batches, pairwise([0, *so_far]), strict=True)
        batches = tuple(Batch(b.weeks, end - start) for b, (start, end) in scaled if end > start)
        jars = round(factor * product.opening_stock)
        changed[at] = replace(product, opening_stock=jars, batches=batches)
    return replace(problem, products=tuple(changed))


def delay_bulk(problem: Problem, products: Sequence[int], week: int) -> Problem:
    """No bulk before `week`, so the firm orders before then are dropped too."""
    changed, late = list(problem.products), set(products)
    for at in late:
        changed[at] = replace(changed[at], available_from=max(week, changed[at].available_from))
    orders = (o for o in problem.firm_orders if o.product not in late or o.week >= week)
    return replace(problem, products=tuple(changed), firm_orders=tuple(orders))


def change_hours(
    problem: Problem, sites: Sequence[int], weeks: slice, factor: float, more: float = 0.0
) -> Problem:
    """A firm order on a site that loses hours may go to any site, as a carried fill may.

    A site's minimum is a share of its hours, so it follows.
    """
    hours = problem.hours.copy()
    hours[list(sites), weeks] = factor * hours[list(sites), weeks] + more
    has_lost = hours < problem.hours - HOURS_TOLERANCE
    return replace(
        problem,
        sites=tuple(
            replace(site, hours=tuple(own))
            for site, own in zip(problem.sites, hours.tolist(), strict=True)
        ),
        firm_orders=tuple(
            replace(o, site=None) if o.site is not None and has_lost[o.site, o.week] else o
            for o in problem.firm_orders
        ),
    )


def without_stranded_orders(problem: Problem, base: Problem) -> Problem:
    """Drop the firm orders that had an open site and now have none, as a carried fill is."""
    kept = (
        order
        for order in problem.firm_orders
        if not order.quantity
        or problem.has_open_site(order.product, order.week)
        or not base.has_open_site(order.product, order.week)
    )
    return replace(problem, firm_orders=tuple(kept))


def usual_weeks(problem: Problem, hours_per_week: float) -> tuple[float, ...]:
    """The hours of a site that closes only when all the others do."""
    return tuple(np.where(problem.hours.any(axis=0), hours_per_week, 0.0).tolist())


def add_site(problem: Problem, site: Site, like: int | None) -> Problem:
    """The site gets the listed rates and changeovers of the one that it is `like`."""
    new = len(problem.sites)
    rates = {(p, new): rate for (p, at), rate in problem.fill_rates.items() if at == like}
    changeovers = {
        key._replace(site=new): hours
        for key, hours in problem.changeovers.items()
        if like is not None and key.site == like
    }
    return replace(
        problem,
        sites=(*problem.sites, site),
        fill_rates={**problem.fill_rates, **rates},
        changeovers={**problem.changeovers, **changeovers},
    )


def delay_deliveries(component: Component, weeks: slice, late: int) -> Component:
    """What is due in `weeks` comes `late` weeks later."""
    due = np.zeros(len(component.receipts))
    due[weeks] = component.receipts[weeks]
    receipts = np.pad(component.receipts - due, (0, late)) + np.pad(due, (late, 0))
    return replace(component, receipts=tuple(receipts.tolist()))


def add_receipts(component: Component, first_week: int, units: Floats) -> Component:
    """`units` is by week, from `first_week` on."""
    receipts = component.receipts_in(max(len(component.receipts), first_week + len(units)))
    receipts[first_week : first_week + len(units)] += units
    return replace(component, receipts=tuple(receipts.tolist()))
