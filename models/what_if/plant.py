"""Carries out the first week of a plan: jars and their dates, components, and extra hours."""

from dataclasses import replace

import numpy as np

from models.core import Ints, Problem, Product, Site
from models.core.components import UNITS_TOLERANCE, Component
from models.core.evaluate import Evaluation
from models.core.expiry import Batch
from models.core.timetable import extra_hours_used
from models.purchasing import OpenOrder, plan_supply


def place_orders(
    outlook: Problem, planned: Problem, fills: Ints, evaluation: Evaluation
) -> Problem:
    """Order the components and agree the extra hours that a plan cannot leave until next week.

    `planned` is the plan's own problem. If that ignored a lead time or a notice, what the plan
    needs within it counts as ordered in time.
    """
    sales, components = planned.demand - evaluation.stock.lost_sales, []
    for own, as_planned in zip(outlook.components, planned.components, strict=True):
        required, sold = own.units_in(fills), own.units_in(sales)
        on_order = [OpenOrder(week, units) for week, units in enumerate(own.receipts)]
        supply = plan_supply(as_planned, required, sold, on_order, whole_returns=False)
        components.append(own.with_receipts(0, supply.arrivals[: own.lead_time_weeks + 1]))
    hours, sites = extra_hours_used(planned, evaluation.hours_used), []
    for at, site in enumerate(outlook.sites):
        agreed_before = at, slice(planned.sites[at].extra_notice_weeks)
        hours[agreed_before] = planned.extra_hours[agreed_before]
        agreed = tuple(hours[at, : site.extra_notice_weeks + 1].tolist())
        sites.append(replace(site, agreed_extra_hours=agreed))
    return replace(outlook, sites=tuple(sites), components=tuple(components))


def a_week_later(outlook: Problem, filled: Ints, demand: Ints) -> Problem:
    """The outlook from its second week on. `filled` and `demand` are the first's, by product."""
    expired = [sum(jars for weeks, jars, _ in p.batches if not weeks) for p in outlook.products]
    on_offer = outlook.per_product("opening_stock") - expired + filled
    sold = np.minimum(on_offer, demand)
    return replace(
        outlook,
        weeks=outlook.weeks - 1,
        products=tuple(map(_product, outlook.products, sold.tolist(), (on_offer - sold).tolist())),
        sites=tuple(map(_site, outlook.sites)),
        components=tuple(_component(one, filled, sold) for one in outlook.components),
        firm_orders=tuple(replace(o, week=o.week - 1) for o in outlook.firm_orders if o.week),
    )


def fills_lacking_components(outlook: Problem, filled: Ints) -> int:
    """How many of last week's fills used a component that ran out, and whose stock is negative."""
    short = (c.per_jar for c in outlook.components if c.stock < -UNITS_TOLERANCE)
    return int(np.count_nonzero(filled[list(set[int]().union(*short))]))


def _product(product: Product, sold: int, stock: int) -> Product:
    batches = []
    for weeks, jars, _ in product.batches:  # The earliest date is sold first.
        if weeks:
            if jars > sold:
                batches.append(Batch(weeks - 1, jars - sold))
            sold = max(0, sold - jars)
    return replace(
        product,
        opening_stock=stock,
        batches=tuple(batches),
        available_from=max(0, product.available_from - 1),
        first_sale_week=max(0, product.first_sale_week - 1),
        last_sale_week=None if product.last_sale_week is None else product.last_sale_week - 1,
        ordered=product.ordered[1:],
        learnt_buffer=product.learnt_buffer[1:] or product.learnt_buffer,
    )


def _site(site: Site) -> Site:
    return replace(site, hours=site.hours[1:], agreed_extra_hours=site.agreed_extra_hours[1:])


def _component(component: Component, filled: Ints, sold: Ints) -> Component:
    returns = component.return_rate * component.units_in(sold[:, None])
    component = component.with_receipts(component.return_lag_weeks, returns)
    received, *later = component.receipts
    stock = component.stock + received - float(component.units_in(filled[:, None])[0])
    return replace(component, stock=stock, receipts=tuple(later))
