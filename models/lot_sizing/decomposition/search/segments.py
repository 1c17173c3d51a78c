"""What it costs to follow each fill with more or less stock, in segments for a linear model."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from models.core import Floats, Ints
from models.lot_sizing.parts.pricing import Pricer

_NEAREST_BENDS = 2  # on either side; the cost beyond them is taken as a straight line


@dataclass(frozen=True, eq=False)
class Segments:
    """A segment adds stock, or takes it away, from one chosen fill until the product's next."""

    jars: Floats  # at most
    cost: Floats  # per jar
    change: csr_array  # by fill and segment: what each of its jars does to the fill's quantity


def cost_segments(pricer: Pricer, fills: Ints, products: Ints, weeks: Ints) -> Segments:
    """`products` and `weeks` list the chosen fills, by product and then by week."""
    has_next = np.diff(products, append=-1) == 0
    until = np.where(has_next, np.roll(weeks, -1), fills.shape[1])
    stretch = _Stretch(pricer, fills, products, weeks, until)
    points = stretch.bends()
    costs, left = np.stack([stretch.outcome(change) for change in points.T], axis=2)
    length = np.diff(points)
    adds, takes = (length > 0) & (points[:, :-1] >= 0), (length > 0) & (points[:, :-1] < 0)
    slope = np.diff(costs) / np.maximum(1, length)
    # A linear model takes the cheapest segment first, so none may be cheaper than a nearer one.
    up = np.maximum.accumulate(np.where(adds, slope, -np.inf), axis=1)
    down = np.minimum.accumulate(np.where(takes, slope, np.inf)[:, ::-1], axis=1)[:, ::-1]
    down = np.minimum(down, np.where(adds, up, np.inf).min(axis=1, keepdims=True))

    real = adds | takes
    fill, sign = np.nonzero(real)[0], np.where(adds, 1.0, -1.0)[real]
    # What is still there at the next fill comes off that fill. The rest has changed the sales.
    carried, segment = np.diff(left)[real] / length[real], np.arange(len(fill))
    values = np.concatenate([sign, -(sign * carried)[has_next[fill]]])
    rows = np.concatenate([fill, fill[has_next[fill]] + 1])
    columns = np.concatenate([segment, segment[has_next[fill]]])
    change = csr_array((values, (rows, columns)), shape=(len(products), len(segment)))
    return Segments(length[real], np.where(adds, up, -down)[real], change)


class _Stretch:
    """For each fill, the weeks from it `until` the next."""

    def __init__(
        self, pricer: Pricer, fills: Ints, products: Ints, weeks: Ints, until: Ints
    ) -> None:
        rules = self._rules = pricer.rules
        self._products = products
        each, week = np.arange(len(products)), np.arange(fills.shape[1])
        self._lasts = (weeks[:, None] <= week) & (week < until[:, None])
        closing = pricer.stock(products, fills[products])[0]
        opening = np.where(weeks > 0, closing[each, weeks - 1], rules.opening_stock[products])
        # Stock by week, if sales could take it below zero.
        self._net = opening[:, None] + np.cumsum(self._lasts * (fills - rules.demand)[products], 1)
        self._to_empty = -np.where(self._lasts, self._net, np.inf).min(axis=1)
        to_cover = rules.cover_limit[products, weeks] - self._net[each, weeks]
        plenty = fills.sum(axis=0).max() + np.maximum(0, self._to_empty)
        self._least = -(opening + fills[products, weeks])
        self._most = np.maximum(0, np.minimum(to_cover, plenty))

    def bends(self) -> Floats:
        """By fill, in order: the changes, in whole multiples, between which cost is straight."""
        multiple = self._rules.lot_multiple[self._products, None]
        to_buffer = self._rules.buffer[self._products] - self._net
        above = np.sort(np.where(self._lasts & (to_buffer > 0), to_buffer, np.inf), axis=1)
        below = -np.sort(np.where(self._lasts & (to_buffer <= 0), -to_buffer, np.inf), axis=1)
        nearest = above[:, :_NEAREST_BENDS], below[:, :_NEAREST_BENDS], self._to_empty
        bends = np.nan_to_num(np.column_stack(nearest), posinf=0, neginf=0) / multiple
        least = np.ceil(self._least[:, None] / multiple)
        most = np.floor(self._most[:, None] / multiple)
        steps = np.hstack([np.floor(bends), np.ceil(bends), least, most, np.zeros_like(most)])
        return np.sort(np.clip(steps, least, most), axis=1) * multiple

    def outcome(self, change: Floats) -> tuple[Floats, Floats]:
        """Each stretch's cost and last stock, if it started with `change` jars more."""
        rules, products, net = self._rules, self._products, self._net + change[:, None]
        lost = np.maximum.accumulate(self._lasts * np.maximum(0, -net), axis=1)
        stock = net + lost
        shortfall = np.maximum(0, rules.buffer[products] - stock)
        cost = (
            rules.holding_cost[products] * (self._lasts * stock).sum(axis=1)
            + rules.buffer_cost[products] * (self._lasts * shortfall).sum(axis=1)
            + (rules.stockout_cost[products] * np.diff(lost, prepend=0)).sum(axis=1)
        )
        return cost, stock[:, -1]
