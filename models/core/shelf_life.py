"""Fills that leave jars beyond their shelf life, and what forces them."""

from collections.abc import Iterator

import numpy as np

from models.core.declarations import Breach, Usage, jars_worth
from models.core.problem import Problem
from models.core.stock import expiring_fills


def fills_that_expire(problem: Problem, usage: Usage) -> Iterator[Breach]:
    """Each in the week of the fill, since that is when something can be done about it."""
    fills = usage.by_product.jars
    left = expiring_fills(problem, fills)[:, : problem.weeks - problem.tail_weeks]
    for at, week in np.argwhere(left).tolist():
        product, jars = problem.products[at], left[at, week]
        assert product.fresh_weeks is not None
        release = week + product.release_weeks
        last = release + product.fresh_weeks
        sells = (problem.demand[at] + problem.taken[at])[release + 1 : last + 1].sum()
        buffer = problem.buffer[at, release]
        rest = fills[at, week] - jars
        cut = f"cut it to {rest:,}" if rest else "cancel it (a quantity of 0)"
        if problem.is_firm[at, week]:
            reason = "firm_order"
            cause = f"The fill is firm or carried over. With a firm order, {cut}."
        elif buffer > sells or (buffer and product.smallest_lot == 1):
            reason = "buffers"
            cause = (
                f"Its buffer is {buffer:,}, and {f'only {sells:,}' if sells else 'none'} sell in "
                "the time that is left. Aim at a smaller buffer."
            )
        else:
            reason = "lot_rule"
            beside = f" on top of its buffer of {buffer:,}" if buffer else ""
            cause = (
                f"A fill may leave its smallest lot of {product.smallest_lot:,}{beside}, which is "
                f"more than sells in time. Lower min_lot or lot_multiple, or {cut} with a firm "
                "order."
            )
        yield Breach(
            week,
            jars,
            "warning",
            reason,
            f"After {{}}, the last week to sell it, this fill of {fills[at, week]:,} leaves "
            f"{jars_worth(jars, product.unit_cost)}. {cause} The projection still counts these "
            "jars as stock, so the next fill may come too late.",
            sku=product.sku,
            advises_firm_order=reason != "buffers",
            named_weeks=(last,),
        )
