"""Whether two problems have the same prices, so that their costs can be compared."""

from collections.abc import Iterator

import numpy as np

from models.core import Problem
from models.core.declarations import CostTerm
from models.core.rules import RULES, TERMS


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
