"""What it costs to end each fill with more or less stock, as straight pieces for a linear model."""

from dataclasses import dataclass

import numpy as np

from models.arrays import Floats, Ints
from models.lot_sizing.pricing import Pricer

_NEAREST_BENDS = 2  # on either side; the cost beyond them is taken as a straight line


@dataclass(frozen=True, eq=False)
class Leeway:
    """A piece adds stock to a fill, or takes it away, until the product's next chosen fill."""

    fill: Ints
    jars: Floats  # at most; negative for less stock
    cost: Floats  # per jar added
    carried: Floats  # the share that is still there at the next fill; the rest changes sales


def leeway(pricer: Pricer, fills: Ints, products: Ints, weeks: Ints) -> Leeway:
    """`products` and `weeks` list the chosen fills, by product and then by week."""
    rules, each, week = pricer.rules, np.arange(len(products)), np.arange(fills.shape[1])
    until = np.where(np.diff(products, append=-1) == 0, np.roll(weeks, -1), len(week))
    lasts = (weeks[:, None] <= week) & (week < until[:, None])
    closing = pricer.stock(products, fills[products])[0]
    opening = np.where(weeks > 0, closing[each, weeks - 1], rules.opening_stock[products])
    # Stock by week if sales could take it below zero.
    net = opening[:, None] + np.cumsum(lasts * (fills - rules.demand)[products], axis=1)
    buffer, multiple = rules.buffer[products], rules.lot_multiple[products, None]

    to_buffer = buffer - net
    above = np.sort(np.where(lasts & (to_buffer > 0), to_buffer, np.inf), axis=1)
    below = -np.sort(np.where(lasts & (to_buffer <= 0), -to_buffer, np.inf), axis=1)
    to_empty = -np.where(lasts, net, np.inf).min(axis=1, keepdims=True)
    bends = np.hstack([above[:, :_NEAREST_BENDS], below[:, :_NEAREST_BENDS], to_empty]) / multiple
    bends[np.isinf(bends)] = 0
    at_hand = (opening + fills[products, weeks])[:, None]
    to_cover = (rules.cover_limit[products, weeks] - net[each, weeks])[:, None]
    most = np.maximum(0, np.minimum(to_cover, fills.sum(axis=0).max() + np.maximum(0, to_empty)))
    least, most = np.ceil(-at_hand / multiple), np.floor(most / multiple)
    steps = np.hstack([np.floor(bends), np.ceil(bends), least, most, np.zeros_like(most)])
    points = np.sort(np.clip(steps, least, most), axis=1) * multiple

    costs, left = np.empty((2, *points.shape))
    for at, change in enumerate(points.T):
        lost = np.maximum.accumulate(np.maximum(0, -(net + change[:, None]) * lasts), axis=1)
        stock = net + change[:, None] + lost
        left[:, at] = stock[:, -1]
        costs[:, at] = (
            rules.holding_cost[products] * (lasts * stock).sum(axis=1)
            + rules.buffer_cost[products] * (lasts * np.maximum(0, buffer - stock)).sum(axis=1)
            + rules.stockout_cost[products] * lost[:, -1]
        )
    length, adds = np.diff(points), points[:, :-1] >= 0
    slope = np.diff(costs) / np.maximum(1, length)
    # A linear model takes the cheapest piece first, so none may be cheaper than a nearer one.
    up = np.maximum.accumulate(np.where(adds & (length > 0), slope, -np.inf), axis=1)
    down = np.where(adds | (length == 0), np.inf, slope)
    down = np.minimum.accumulate(down[:, ::-1], axis=1)[:, ::-1]
    down = np.minimum(down, np.where(adds & (length > 0), up, np.inf).min(axis=1, keepdims=True))
    real = length > 0
    return Leeway(
        fill=np.nonzero(real)[0],
        jars=np.where(adds, length, -length)[real],
        cost=np.where(adds, up, down)[real],
        carried=np.diff(left)[real] / length[real],
    )
