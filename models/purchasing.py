"""When to order each component, and how much, at least cost for a given plan."""

import heapq
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.core import Floats
from models.core.components import Component

# Quantities may be fractions, as of a crate or a kilogram, and their sums carry rounding error.
DECIMALS = 6


class OpenOrder(NamedTuple):
    """Units that are on their way."""

    week: int
    quantity: float
    is_fixed: bool = True  # or else the supplier may be asked for another week
    order_id: str | None = None


class Review(NamedTuple):
    """An open order beside the need for it."""

    order: OpenOrder
    needed: int | None  # the week, if any
    counted: int  # the week in which the plan has it arrive
    short: float  # the units that fills lack if it comes when it is due


@dataclass(frozen=True, eq=False)
class Supply:
    """One component, by week. Stock below zero is a need that is met late."""

    receipts: Floats  # of open orders
    returns: Floats
    arrivals: Floats  # of new orders
    expired: Floats  # since the week before
    closing: Floats
    reviews: list[Review]  # of the open orders that are not fixed


def plan_supply(
    component: Component,
    required: Floats,
    sold: Floats,
    on_order: Sequence[OpenOrder],
    whole_returns: bool = True,
) -> Supply:
    """By week: what the fills require, and what goes to customers. `on_order` is in order of week.

    An open order is brought forward before more is bought, but to no week that a new order could
    not reach either. Dated stock is used first, so what expires does not depend on the orders.
    """
    returns, receipts = _returns(component, sold, whole_returns), np.zeros(len(required))
    expired = component.expired(required)
    without_orders = component.stock + np.cumsum(returns - required - expired)
    floor = np.full(len(required), component.safety_stock if required.any() else 0.0)
    floor[: component.lead_time_weeks] = 0  # A dip is not worth a rush.
    reviews, asked_for = [], np.zeros(len(required))
    for order in sorted(on_order, key=lambda order: not order.is_fixed):
        week = wanted = order.week
        if not order.is_fixed:
            # A need that one order is asked to meet is no reason to hurry the next.
            balance = np.round(without_orders + asked_for, DECIMALS)
            reviews.append(review := _review(order, balance, floor, component.lead_time_weeks))
            week = review.counted
            wanted = week if review.needed is None else min(week, review.needed)
        receipts[week : week + 1] += order.quantity
        asked_for[wanted:] += order.quantity

    balance = without_orders + np.cumsum(receipts)
    missing = np.maximum(0, np.round(floor - balance, DECIMALS))
    missing[: component.lead_time_weeks] = 0
    multiple = component.order_multiple
    needed = np.maximum.accumulate(_round_up(missing / multiple))
    arrivals = np.round(multiple * _cheapest_orders(component, list(map(int, needed))), DECIMALS)
    closing = np.round(balance + np.cumsum(arrivals), DECIMALS) + 0.0
    return Supply(receipts, returns, arrivals, expired, closing, reviews)


def _review(order: OpenOrder, balance: Floats, floor: Floats, lead_time: int) -> Review:
    """`balance` is the stock without this order and the later ones."""
    is_lacking = balance < floor
    needed = int(np.argmax(is_lacking)) if is_lacking.any() else None
    counted = order.week if needed is None else min(order.week, max(needed, lead_time))
    short = min(order.quantity, -balance[: order.week].min(initial=0))
    return Review(order, needed, counted, float(short))


def _returns(component: Component, sold: Floats, is_whole: bool) -> Floats:
    """Whole units are rounded down on the running total."""
    so_far = component.return_rate * np.cumsum(sold)
    if is_whole:
        so_far = np.floor(np.round(so_far, DECIMALS))
    delayed = np.concatenate([np.zeros(component.return_lag_weeks + 1), so_far])
    return np.diff(delayed)[: len(sold)]


def _round_up(quantity: Floats | float) -> Floats:
    return np.ceil(quantity * (1 - 1e-15))


class _Way(NamedTuple):
    """The best way known to have ordered some total. The first three decide which that is."""

    cost: float
    held: int  # multiples, times the weeks from their arrival to the end
    orders: int
    total_before: int
    last_arrival: int


def _cheapest_orders(component: Component, needed: list[int]) -> Floats:
    """The multiples to receive in each week, so that at least `needed` have come by then.

    This is a shortest path over the total ordered so far. Some cheapest plan has each order arrive
    only when stock would otherwise run out, since delaying it costs nothing. And each of its orders
    is either the smallest allowed or lasts exactly to the end of some week, since any surplus could
    go to the next order. Of equally cheap plans it takes the one with the least stock.
    """
    weeks, multiple = len(needed), component.order_multiple
    smallest = max(1, int(_round_up(component.min_order / multiple)))
    targets = sorted(set(needed))
    best, waiting = {0: _Way(0.0, 0, 0, 0, 0)}, [0]
    while waiting[0] < needed[-1]:
        total = heapq.heappop(waiting)
        so_far, week = best[total], bisect_right(needed, total)
        least = max(total + smallest, needed[week])  # or a second order would come in that week
        for new_total in {least, *targets[bisect_left(targets, least) :]}:
            held, orders = so_far.held + (new_total - total) * (weeks - week), so_far.orders + 1
            goods = multiple * (component.holding_cost * held + component.unit_cost * new_total)
            cost = round(component.order_cost * orders + goods, DECIMALS)
            way = _Way(cost, held, orders, total, week)
            if new_total not in best:
                heapq.heappush(waiting, new_total)
            best[new_total] = min(way, best.get(new_total, way))

    arrivals, total = np.zeros(weeks), min(waiting, key=best.__getitem__)
    while total:
        way = best[total]
        arrivals[way.last_arrival], total = total - way.total_before, way.total_before
    return arrivals
