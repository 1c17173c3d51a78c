"""Money apart from penalties: the figures, and the tables that every trial shows of them."""

from math import floor

from models.core import Problem
from models.core.cost import Cost
from tasks.report.words import COSTS
from tasks.results.solved import cost_columns
from tasks.store.database import Row
from tasks.trials.tables import CHANGE, WHOLE, Column, Layout

_PARTS = {
    "money": ("holding_cost", "setup_cost", "deep_clean_cost"),
    "penalties": ("stockout_cost", "buffer_cost", "smoothing_cost"),
    "cost": ("money_in_cost", "penalties_in_cost"),
}
TAIL = "The tail is the weeks that are planned beyond the horizon."
COST_COLUMNS: list[Column] = [
    ("Holding, set-ups", "money_in_cost", WHOLE),
    ("+ Penalties", "penalties_in_cost", WHOLE),
    ("= Cost", "cost", WHOLE),
]


def with_the_tail(cost: Cost, lower_bound: float | None) -> Row:
    """What lot-sizing minimises, in its two parts, with its bound and gap."""
    return cost_columns(cost, lower_bound) | {
        "money_in_cost": float((cost.holding + cost.setup).sum()),
        "penalties_in_cost": float((cost.stockout + cost.buffer + cost.smoothing).sum()),
    }


def adding_up(row: Row) -> Row:
    """The costs as whole numbers, with each total the sum of its parts."""
    whole = {}
    for total in _PARTS.keys() & row.keys():
        parts = {name: floor(row[name]) for name in _PARTS[total]}
        whole[total] = round(row[total])
        by_remainder = sorted(parts, key=lambda name: -(row[name] % 1))
        for name in by_remainder[: max(0, whole[total] - sum(parts.values()))]:
            parts[name] += 1
        whole |= parts
    return row | whole


def money_table(weeks: str, to_base: bool = False) -> Layout:
    beside = [("To base", "money_change", CHANGE)] if to_base else []
    return Layout(f"Money {weeks}", "What is spent.", [*_sum_of("money"), *beside])


def penalty_table(weeks: str) -> Layout:
    about = (
        "Not money: by default, penalties only rank what a plan should avoid. Beside them are the "
        "jars lost, the jars short of the buffer in all weeks together, and the mean step in jars "
        "filled from one open week to the next."
    )
    quantities = [
        ("Jars lost", "lost_sales", WHOLE),
        ("Jars short", "buffer_shortfall", WHOLE),
        ("Mean step", "mean_weekly_deviation", WHOLE),
    ]
    return Layout(f"Penalties {weeks}", about, [*_sum_of("penalties"), *quantities])


def _sum_of(total: str) -> list[Column]:
    first, *others = _PARTS[total]
    return [
        (COSTS[first], first, WHOLE),
        *((f"+ {COSTS[name]}", name, WHOLE) for name in others),
        (f"= {total.capitalize()}", total, WHOLE),
    ]


def cost_bars(key: str, rows: list[Row]) -> Row:
    """What trial.js stacks: for money and for penalties, each part's figure in every row."""
    return {"names": [row[key] for row in rows]} | {
        total: {COSTS[name]: [row[name] for row in rows] for name in _PARTS[total]}
        for total in ("money", "penalties")
    }


def same_money_prices(first: Problem, second: Problem) -> bool:
    by_product = _same_by_product(first, second, "holding_cost", "setup_cost")
    return by_product and first.deep_clean_cost == second.deep_clean_cost


def same_prices_in_cost(first: Problem, second: Problem) -> bool:
    names = "holding_cost", "setup_cost", "stockout_cost", "buffer_cost"
    return _same_by_product(first, second, *names) and first.smoothing_cost == second.smoothing_cost


def _same_by_product(first: Problem, second: Problem, *prices: str) -> bool:
    others = {product.sku: product for product in second.products}
    return all(
        getattr(product, price) == getattr(others.get(product.sku, product), price)
        for product in first.products
        for price in prices
    )
