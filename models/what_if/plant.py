"""Carries out the first week of a plan: jars and their dates, components, and extra hours."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core import Ints, Problem, Product, Site
from models.core.components import UNITS_TOLERANCE, Component, DatedStock
from models.core.evaluate import Evaluation
from models.core.expiry import NO_DATE, Batch
from models.core.kits import ROUNDING, taken_by
from models.core.timetable import extra_hours_used
from models.purchasing import OpenOrder, plan_supply


def place_orders(
    outlook: Problem, planned: Problem, fills: Ints, evaluation: Evaluation
) -> Problem:
    """Order the components and agree the extra hours that a plan cannot leave until next week.

    `planned` is the plan's own problem. If that ignored a lead time or a notice, what the plan
    needs within it counts as ordered in time.
    """
    sales, components = (planned.demand - evaluation.stock.lost_sales).clip(0), []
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


class Week(NamedTuple):
    """What came of a week: jars by product."""

    expired: Ints  # thrown away at its start
    opening: Ints  # that can be sold, as in `Stock`
    filled: Ints
    to_kits: Ints
    sold: Ints
    closing: Ints


def first_week(outlook: Problem, planned: Ints, demand: Ints) -> Week:
    """Kits take their jars first, and are filled only as far as those are there."""
    expired = np.array([sum(b.jars for b in p.batches if not b.weeks) for p in outlook.products])
    held = [sum(b.jars for b in p.batches if b.weeks and b.sellable_from) for p in outlook.products]
    opening = outlook.per_product("opening_stock") - expired - held
    filled, to_kits, at_once = planned.copy(), np.zeros_like(planned), outlook.release_weeks == 0
    # A kit that goes into another comes before it.
    for kit in sorted({part.kit for part in outlook.parts}, key=lambda k: (-outlook.levels[k], k)):
        parts = [part for part in outlook.parts if part.kit == kit]
        there = opening + filled * at_once - to_kits + ROUNDING / 2
        filled[kit] = min(filled[kit], *(int(there[one.product] / one.per_kit) for one in parts))
        to_kits += taken_by(parts, filled)
    on_offer = opening + filled * at_once - to_kits
    sold = np.minimum(on_offer, demand)
    return Week(expired, opening, filled, to_kits, sold, on_offer - sold)


def a_week_later(outlook: Problem, planned: Ints, demand: Ints) -> Problem:
    """The outlook from its second week on. `planned` and `demand` are the first's, by product."""
    week = first_week(outlook, planned, demand)
    gone = (week.to_kits + week.sold).tolist()
    return replace(
        outlook,
        weeks=outlook.weeks - 1,
        products=tuple(map(_product, outlook.products, week.filled.tolist(), gone)),
        sites=tuple(map(_site, outlook.sites)),
        components=tuple(_component(one, week.filled, week.sold) for one in outlook.components),
        firm_orders=tuple(replace(o, week=o.week - 1) for o in outlook.firm_orders if o.week),
    )


def fills_lacking_components(outlook: Problem, planned: Ints, filled: Ints) -> int:
    """How many of last week's fills lacked a part's jars, or a component that is now below 0."""
    short = (c.per_jar for c in outlook.components if c.stock < -UNITS_TOLERANCE)
    is_user = np.isin(np.arange(len(planned)), list(set[int]().union(*short)))
    return int(np.count_nonzero((is_user & (filled > 0)) | (filled < planned)))


def with_dates(product: Product) -> Product:
    """If it has a shelf life, stock without a date keeps no longer than jars just released."""
    if product.fresh_weeks is None:
        return product
    rest = Batch(NO_DATE, product.opening_stock - sum(batch.jars for batch in product.batches))
    batches = (
        _new_batch(product, batch.jars, batch.sellable_from) if batch.weeks == NO_DATE else batch
        for batch in (*product.batches, rest)
        if batch.jars > 0
    )
    return replace(product, batches=_in_order(batches))


def _new_batch(product: Product, jars: int, release: int) -> Batch:
    weeks = NO_DATE if product.fresh_weeks is None else release + product.fresh_weeks + 1
    return Batch(max(0, weeks), jars, release)


def _in_order(batches: Iterable[Batch]) -> tuple[Batch, ...]:
    return tuple(sorted(batches, key=lambda batch: (batch.weeks, batch.sellable_from)))


def _product(product: Product, filled: int, gone: int) -> Product:
    """The earliest date goes first. Jars that have no date, and wait no longer, are no batch."""
    stock, batches = product.opening_stock + filled - gone, []
    new = _new_batch(product, filled, product.release_weeks)
    for weeks, jars, waits in _in_order([*product.batches, new]):
        if not weeks:
            stock -= jars
            continue
        taken = 0 if waits else min(jars, gone)
        gone -= taken
        if jars > taken and (weeks != NO_DATE or waits > 1):
            batches.append(Batch(weeks - (weeks != NO_DATE), jars - taken, max(0, waits - 1)))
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
    used = float(component.units_in(filled[:, None])[0])
    stock, batches = component.stock + received - used, []
    for weeks, units in component.batches:  # The earliest date is used first.
        taken = min(units, used) if weeks else 0.0
        used -= taken
        if weeks <= 1:
            stock -= units - taken
        elif units > taken:
            batches.append(DatedStock(weeks - 1, units - taken))
    return replace(component, stock=stock, receipts=tuple(later), batches=tuple(batches))
