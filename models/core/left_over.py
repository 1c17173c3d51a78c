"""Jars that are still there after a product's last sale, and where they come from."""

from collections.abc import Iterator

import numpy as np

from models.core.arrays import Ints
from models.core.declarations import Breach, Usage, jars_worth
from models.core.problem import Problem
from models.core.stock import Stock, replay


def left_over(problem: Problem, stock: Stock, product: int | slice = slice(None)) -> Ints:
    """For each row of `stock`, as in `replay`. The last sale may lie beyond the plan."""
    sold_later = np.array(
        [p.still_to_sell(problem.weeks)[-1] if p.is_delisted else np.inf for p in problem.products]
    )
    released = problem.on_release(stock.jars, product)
    waiting = (stock.jars - released).sum(axis=1) + problem.opening_waiting[product, -1]
    return np.maximum(0, stock.closing[:, -1] + waiting - sold_later[product]).astype(np.int64)


def products_left_over(problem: Problem, usage: Usage) -> Iterator[Breach]:
    """Each in the week of its last sale, or else in the nearest week that is shown."""
    left, ordered = left_over(problem, usage.by_product), np.maximum(0, problem.firm_quantity)
    every = np.arange(len(left))  # so that the kits take what they do in the plan
    unfilled, firm = (left_over(problem, replay(problem, n, every)) for n in (0 * ordered, ordered))
    for at in np.flatnonzero(left).tolist():
        product, last = problem.products[at], problem.products[at].last_sale_week
        assert last is not None
        jars = jars_worth(left[at], product.unit_cost)
        parts = [f"After its last_sale_week, {{}}, the plan leaves {jars}."]
        cuts = dict(_cuts(ordered[at], firm[at] - unfilled[at]))
        if unfilled[at]:
            way_out = "Clear that stock now" if last < 0 else "Sell that stock off by then"
            parts.append(
                f"The opening stock alone leaves {unfilled[at]:,}. "
                f"{way_out}, or set a later last_sale_week."
            )
        if cuts:
            parts.append(
                f"Firm orders or carried fills account for {firm[at] - unfilled[at]:,}. "
                f"With a firm order, {' and '.join(cuts.values())}."
            )
        if rounding := left[at] - firm[at]:
            parts.append(
                f"Rounding up to its lot_multiple of {product.lot_multiple:,} accounts for "
                f"{rounding:,}. A firm order can fill the exact number."
            )
        yield Breach(
            min(max(0, last), problem.weeks - problem.tail_weeks - 1),
            left[at],
            "warning" if firm[at] else "info",
            "firm_order" if cuts else "opening_stock" if unfilled[at] else "lot_rule",
            " ".join(parts),
            sku=product.sku,
            advises_firm_order=bool(cuts or rounding),
            named_weeks=(last, *cuts),
        )


def _cuts(ordered: Ints, jars: int) -> Iterator[tuple[int, str]]:
    """What takes so many jars out of the orders. The latest go first, so that no sale is lost."""
    for week in np.flatnonzero(ordered)[::-1].tolist():
        if jars >= ordered[week]:
            yield week, "cancel the fill of {} (a quantity of 0)"
        elif jars > 0:
            yield week, f"cut the fill of {{}} to {ordered[week] - jars:,}"
        jars -= ordered[week]
