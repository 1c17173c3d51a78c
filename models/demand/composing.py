"""Builds the demand to plan for from the forecast and from what the planner knows."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from models.core import Bools, Floats, Ints, Product
from models.core.demand import in_whole_jars
from models.demand.events import Lifts
from models.demand.foreknowledge import Foreknowledge, as_grid
from models.demand.succession import families


@dataclass(frozen=True, eq=False)
class Demand:
    """Jars by product and week. The first four add up to it, each on top of those before."""

    base: Ints
    events: Ints
    override: Ints
    orders: Ints
    ordered: Ints  # the part that is certain
    own: Floats  # our forecast with its events, whichever forecast is planned for
    is_overridden: Bools
    is_given: Bools  # by product: the base is a given forecast

    @property
    def forecast(self) -> Ints:
        """What was expected before any order came."""
        return self.base + self.events + self.override

    @property
    def total(self) -> Ints:
        return self.forecast + self.orders


def compose(
    products: tuple[Product, ...], own: Floats, lifts: Lifts, known: Foreknowledge
) -> Demand:
    """`own` is our forecast without events, which serves the products that were given none."""
    weeks = range(own.shape[1])
    lasts = [[np.inf if p.last_sale_week is None else p.last_sale_week] for p in products]
    is_over = np.array([weeks]) > lasts
    is_on_sale = ~is_over & (np.array([weeks]) >= [[p.first_sale_week] for p in products])

    def handed_on(jars: Floats) -> Floats:
        jars = jars.copy()
        for family in families(known.successors):
            for old, new in pairwise(family):
                jars[new] += jars[old] * is_over[old]
        return jars * is_on_sale

    # A forecast goes on past its product's end, for the successor.
    given = np.array([replace(p, last_sale_week=None).demand(len(weeks)) for p in products], float)
    has_rows = np.array([[bool(product.forecast)] for product in products])
    given, own = handed_on(given), handed_on(own)
    is_given = has_rows | given.any(axis=1, keepdims=True)
    # A successor that was given no forecast has ours until it takes one over.
    base = np.where(has_rows | np.logical_or.accumulate(given > 0, axis=1), given, own)
    # Whoever made a given forecast knew of the events, unless they state a factor.
    expected, stated = lifts.expected[:, -len(weeks) :], lifts.stated[:, -len(weeks) :]
    lift = np.where(is_given, stated, expected)
    overrides = as_grid(known.overrides, len(base), weeks, empty=np.nan)
    is_overridden = ~np.isnan(overrides) & is_on_sale
    # Each step is rounded by itself, so that it leaves alone the weeks that it does not touch.
    plain = in_whole_jars(base)
    lifted = np.where(lift == 1, plain, in_whole_jars(base * lift * (lift != 1)))
    forecast = np.where(is_overridden, in_whole_jars(np.nan_to_num(overrides)), lifted)
    orders, extra = (
        in_whole_jars(handed_on(as_grid(entries, len(base), weeks)))
        for entries in (known.orders, known.extra_orders)
    )
    return Demand(
        base=plain,
        events=lifted - plain,
        override=forecast - lifted,
        orders=(orders - forecast).clip(0) + extra,
        ordered=orders + extra,
        own=own * expected,
        is_overridden=is_overridden,
        is_given=is_given[:, 0],
    )
