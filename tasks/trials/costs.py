"""Money apart from penalties: the figures, and the tables that every trial shows of them."""

from math import floor

from models.core import Problem
from models.core.cost import Cost
from tasks.report.words import COSTS
from tasks.results.solved import cost_columns
from tasks.store.database import Row
from tasks.trials.plant_rules import in_use
from tasks.trials.tables import CHANGE, WHOLE, Column, Layout
from tasks.trials.wording import COSTS_OF_RULES

_LABELS = COSTS | COSTS_OF_RULES
_PARTS = {
    "money": ("holding_cost", "setup_cost", "deep_clean_cost", "extra_hour_cost", "overflow_cost"),
    "penalties": ("stockout_cost", "buffer_cost", "smoothing_cost"),
    "cost": ("money_in_cost", "penalties_in_cost"),
}
# A rule's cost is shown if any row has the figure that it is paid for.
_PAID_FOR = {"extra_hour_cost": "extra_hours", "overflow_cost": "max_overflow_jars"}
TAIL = "The tail is the weeks that are planned beyond the horizon."


def with_the_tail(cost: Cost, lower_bound: float | None) -> Row:
    """What lot-sizing minimises, in its two parts, with its bound and gap."""
    return cost_columns(cost, lower_bound) | {
        "money_in_cost": float(
            (cost.holding + cost.setup + cost.extra_hours + cost.overflow).sum()
        ),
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


def total_columns(rows: list[Row]) -> list[Column]:
    has_more = any(in_use(figure, rows) for figure in _PAID_FOR.values())
    return [
        ("Money without cleans" if has_more else "Holding, set-ups", "money_in_cost", WHOLE),
        ("+ Penalties", "penalties_in_cost", WHOLE),
        ("= Cost", "cost", WHOLE),
    ]


def money_table(weeks: str, rows: list[Row], to_base: bool = False) -> Layout:
    beside = [("To base", "money_change", CHANGE)] if to_base else []
    return Layout(f"Money {weeks}", "What is spent.", [*_sum_of("money", rows), *beside])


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
    return Layout(f"Penalties {weeks}", about, [*_sum_of("penalties", []), *quantities])


def _parts_shown(total: str, rows: list[Row]) -> list[str]:
    return [n for n in _PARTS[total] if n not in _PAID_FOR or in_use(_PAID_FOR[n], rows)]


def _sum_of(total: str, rows: list[Row]) -> list[Column]:
    first, *others = _parts_shown(total, rows)
    return [
        (_LABELS[first], first, WHOLE),
        *((f"+ {_LABELS[name]}", name, WHOLE) for name in others),
        (f"= {total.capitalize()}", total, WHOLE),
    ]


def cost_bars(key: str, rows: list[Row]) -> Row:
    """What trial.js stacks: for money and for penalties, each part's figure in every row."""
    return {"names": [row[key] for row in rows]} | {
        total: {_LABELS[name]: [row[name] for row in rows] for name in _parts_shown(total, rows)}
        for total in ("money", "penalties")
    }


def same_money_prices(first: Problem, second: Problem) -> bool:
    by_product = _same_by_product(first, second, "holding_cost", "setup_cost")
    same_cleans = first.deep_clean_cost == second.deep_clean_cost
    return by_product and same_cleans and _same_for_rules(first, second)


def same_prices_in_cost(first: Problem, second: Problem) -> bool:
    names = "holding_cost", "setup_cost", "stockout_cost", "buffer_cost"
    same_band = first.smoothing_cost == second.smoothing_cost
    return _same_by_product(first, second, *names) and same_band and _same_for_rules(first, second)


def _same_for_rules(first: Problem, second: Problem) -> bool:
    """What only one of the two can buy is a real difference, and not one of prices."""
    prices = {site.name: site.extra_hour_cost for site in second.sites if site.extra_hours}
    both_store = None not in (first.max_stock, second.max_stock)
    return (not both_store or first.overflow_cost == second.overflow_cost) and all(
        site.extra_hour_cost == prices[site.name]
        for site in first.sites
        if site.extra_hours and site.name in prices
    )


def _same_by_product(first: Problem, second: Problem, *prices: str) -> bool:
    others = {product.sku: product for product in second.products}
    return all(
        getattr(product, price) == getattr(others.get(product.sku, product), price)
        for product in first.products
        for price in prices
    )
