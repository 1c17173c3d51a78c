"""What other fills of a kit would do to its parts, whose own fills stay as they are."""

from typing import NamedTuple

import numpy as np

from models.core import Bools, Floats, Ints, Problem
from models.core.expiry import unsold
from models.core.kits import Part
from models.core.stock import Stock, stock_after


class Draw(NamedTuple):
    """On one part. Each array has a row for each way to fill the kit."""

    stock: Stock
    harm: Floats  # what its further lost sales and thinner buffers cost
    kits_lacking: Floats  # for want of its jars
    breaks_cover: Bools


def draw_on(problem: Problem, now: Stock, part: Part, kit_fills: Ints, weeks: Ints) -> Draw:
    """`weeks` has the week of the kit's new or larger fill for each row of `kit_fills`."""
    at, given = part.product, problem.products[part.product]
    more = part.jars_in(kit_fills) - part.jars_in(now.jars[part.kit])
    taken, saved = problem.taken[at] + more, np.zeros((len(more), problem.weeks + 1), dtype=int)
    for row in range(len(more)) if given.batches else ():  # Kits use up jars that would expire.
        left = unsold(given.batches, problem.demand[at] + taken[row])
        for batch, was, jars in zip(given.batches, problem.expiring[at], left, strict=True):
            saved[row, min(batch.sellable_from, problem.weeks)] += was - int(jars)
    fills = np.tile(now.jars[at], (len(more), 1))
    stock = stock_after(problem, fills, at, problem.net_demand[at] + more - saved[:, :-1])

    harm = (stock.lost_sales - now.lost_sales[at]) @ problem.stockout_cost[at]
    harm = harm + given.buffer_cost * (stock.shortfall - now.shortfall[at]).sum(axis=1)
    # A firm order may go on lacking what it lacks now, but the new fill may not join it.
    allowed = np.tile(np.maximum(problem.demand[at], now.lost_sales[at]), (len(more), 1))
    allowed[np.arange(len(more)), weeks] = problem.demand[at, weeks]
    lacking = np.maximum(0, stock.lost_sales - allowed).sum(axis=1)

    breaks_cover = np.zeros(len(more), dtype=np.bool_)
    if given.cover_weeks is not None:
        covered = np.array([given.covered(row) for row in taken])
        limit = np.maximum(covered, problem.buffer[at] + given.smallest_lot)
        is_released = problem.on_release(fills * ~problem.is_firm[at], at) > 0
        breaks_cover = (is_released & (stock.closing > limit)).any(axis=1)
    return Draw(stock, harm, lacking / part.per_kit, breaks_cover)


def parts_within(problem: Problem, kit: int) -> list[int]:
    """To any depth, and each one after all the kits that it goes into."""
    found = {kit}
    for part in problem.parts_top_down:
        if part.kit in found:
            found.add(part.product)
    return sorted(found - {kit}, key=lambda product: (problem.levels[product], product))
