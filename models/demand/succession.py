"""Products that replace one another are one family, with one history."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from models.core import Floats, Product
from models.demand.foreknowledge import Entries, Event, Foreknowledge
from models.demand.history import History

_SHARE_WEEKS = 4  # while several of a family sell, they share its forecast as they did so many


def families(successors: Mapping[int, int]) -> list[list[int]]:
    """Each from its oldest product to its newest."""
    found = [[oldest] for oldest in sorted(successors.keys() - successors.values())]
    for family in found:
        while family[-1] in successors:
            family.append(successors[family[-1]])
    return found


def with_events_handed_on(known: Foreknowledge, products: Sequence[Product]) -> Foreknowledge:
    """A coming event of a product that has been replaced by then is its successor's."""

    def handed_on(event: Event) -> Event:
        if event.product is not None and event.product in known.successors and event.week >= 0:
            last = products[event.product].last_sale_week
            if last is not None and event.week > last:
                return handed_on(event._replace(product=known.successors[event.product]))
        return event

    return replace(known, events=tuple(map(handed_on, known.events)))


def as_families(history: History, known: Foreknowledge) -> tuple[History, Foreknowledge, Floats]:
    """Each product gets its family's past. Also gives its share of the family's newest sales."""
    shares = np.ones((len(history.sales), 1))
    if not known.successors:
        return history, known, shares
    sales, in_stock = history.sales.copy(), history.in_stock.copy()
    forecasts = history.forecasts.copy()
    family_of: dict[int, list[int]] = {}
    for family in families(known.successors):
        own = history.sales[family].clip(0)
        recent = own[:, np.flatnonzero(own.any(axis=0))[-_SHARE_WEEKS:]]
        # One that has stopped selling has no share, once another has started.
        recent = recent.sum(axis=1) * recent[:, -2:].any(axis=1)
        shares[family, 0] = recent / max(recent.sum(), 1e-9)
        sales[family] = history.sales[family].sum(axis=0)
        is_empty = ~history.in_stock[family]
        in_stock[family] = ~is_empty.any(axis=0) | (~is_empty & (own > 0)).any(axis=0)
        made = history.forecasts[family]
        forecasts[family] = np.where(np.isnan(made).all(axis=0), np.nan, np.nansum(made, axis=0))
        family_of |= dict.fromkeys(family, family)

    def members(product: int, week: int) -> list[int]:
        return family_of.get(product, [product]) if week < 0 else [product]

    def shared(entries: Entries) -> Entries:
        return {
            (p, week): jars for (one, week), jars in entries.items() for p in members(one, week)
        }

    events = tuple(
        event._replace(product=product)
        for event in known.events
        for product in ([None] if event.product is None else members(event.product, event.week))
    )
    orders, overrides = shared(known.extra_orders), shared(known.overrides)
    known = replace(known, events=events, extra_orders=orders, overrides=overrides)
    return replace(history, sales=sales, in_stock=in_stock, forecasts=forecasts), known, shares
