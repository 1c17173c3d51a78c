"""The tables of costs and rules that every trial shows, with money kept apart from penalties."""

from collections.abc import Iterator
from math import floor

import numpy as np

from models.core import Problem
from models.core.declarations import CostTerm
from models.core.rules import BASIC_TERMS, FIGURES, RULES, TERMS
from tasks.store.database import Row
from tasks.trials.tables import CHANGE, WHOLE, Column, Layout

TAIL = "The tail is the weeks that are planned beyond the horizon."
_PARTS = {
    "money": [term.name for term in TERMS if term.is_money],
    "penalties": [term.name for term in TERMS if not term.is_money],
    "cost": ["money_in_cost", "penalties_in_cost"],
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


def in_use(figure: str, rows: list[Row]) -> bool:
    """A figure is None where its rule is off."""
    return any(row.get(figure) is not None for row in rows)


def _terms(total: str, rows: list[Row]) -> list[CostTerm]:
    of_rules = (rule.cost for rule in RULES if rule.cost and in_use(rule.figures[0].name, rows))
    return [term for term in (*BASIC_TERMS, *of_rules) if term.name in _PARTS[total]]


def _sum_of(total: str, rows: list[Row]) -> list[Column]:
    first, *others = _terms(total, rows)
    return [
        (first.label, first.name, WHOLE),
        *((f"+ {term.label}", term.name, WHOLE) for term in others),
        (f"= {total.capitalize()}", total, WHOLE),
    ]


TOTAL_COLUMNS: list[Column] = [
    ("Money without cleans", "money_in_cost", WHOLE),
    ("+ Penalties", "penalties_in_cost", WHOLE),
    ("= Cost", "cost", WHOLE),
]


def cost_tables(weeks: str, rows: list[Row], to_base: bool = False) -> list[Layout]:
    beside = [("To base", "money_change", CHANGE)] if to_base else []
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
    return [
        Layout(f"Money {weeks}", "What is spent.", [*_sum_of("money", rows), *beside]),
        Layout(f"Penalties {weeks}", about, [*_sum_of("penalties", rows), *quantities]),
    ]


def rules_table(weeks: str, rows: list[Row], *more: Column) -> Layout:
    """It has no columns if no row has any of the rules."""
    columns = [*((one.label, one.name, f"z,.{one.decimals}f") for one in FIGURES), *more]
    about = "Hours are summed over the sites and weeks. A dash means that the rule is not in use."
    return Layout(f"Rules of the plant {weeks}", about, [c for c in columns if in_use(c[1], rows)])


def cost_bars(key: str, rows: list[Row]) -> Row:
    """What trial.js stacks: for money and for penalties, each part's figure in every row."""
    return {"names": [row[key] for row in rows]} | {
        total: {term.label: [row[term.name] for row in rows] for term in _terms(total, rows)}
        for total in ("money", "penalties")
    }


def same_money_prices(first: Problem, second: Problem) -> bool:
    return not any(term.is_money for term in _repriced(first, second))


def same_prices_in_cost(first: Problem, second: Problem) -> bool:
    return not any(term.is_minimised for term in _repriced(first, second))


def _repriced(first: Problem, second: Problem) -> Iterator[CostTerm]:
    """What only one of the two can buy is a real difference, and not one of prices."""
    for term in TERMS:
        ours, theirs = _prices(term, first), _prices(term, second)
        if any(ours[name] != theirs[name] for name in ours.keys() & theirs.keys()):
            yield term


def _prices(term: CostTerm, problem: Problem) -> dict[str, set[float]]:
    """By product or site, where the term applies. A price for all is the same at each site."""
    names = [site.name for site in problem.sites]
    if term.reads == "by_product":
        names = [product.sku for product in problem.products]
    applies = next((rule.applies(problem) for rule in RULES if rule.cost is term), True)
    rows = np.broadcast_arrays(term.price(problem), applies, np.empty((len(names), 1)))
    return {name: set(price) for name, price, on, _ in zip(names, *rows, strict=True) if on.any()}
