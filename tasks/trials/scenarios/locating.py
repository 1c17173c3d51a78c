"""Turns the names and weeks of a scenario into positions in a problem."""

from collections.abc import Collection, Iterable, Sequence

from models.core import Problem
from tasks.common.names import did_you_mean, fold
from tasks.common.weeks import weeks_between
from tasks.inputs.findings import quoted
from tasks.trials.scenarios.definitions import OfProducts


class Fault(Exception):
    """The key at fault, and what to do about it."""


def products_of(problem: Problem, change: OfProducts) -> list[int]:
    products, skus = problem.products, set(change.skus or ())
    _require_known("skus", change.skus or (), {p.sku for p in products}, "planned product")
    allergens = allergens_named(problem, "allergens", change.allergens or ())
    chosen = [
        position
        for position, product in enumerate(products)
        if (not skus or product.sku in skus)
        and (not change.categories or product.category in change.categories)
        and (not allergens or product.allergens & allergens)
    ]
    if not chosen:
        raise Fault(
            f"{'categories' if change.categories else 'allergens'}: no product meets all of "
            "the conditions. Remove one."
        )
    return chosen


def allergens_named(problem: Problem, key: str, names: Iterable[str]) -> frozenset[str]:
    known = {fold(name): name for name in frozenset().union(*problem.allergen_sets)}
    spelt = [known.get(fold(name), name) for name in names]
    _require_known(key, spelt, known.values(), "allergen of any product")
    return frozenset(spelt)


def sites_named(problem: Problem, key: str, names: Sequence[str] | None) -> list[int]:
    return _named(key, names, [site.name for site in problem.sites], "site")


def components_named(problem: Problem, key: str, names: Sequence[str] | None) -> list[int]:
    if not problem.components:
        raise Fault(f"{key}: the input has none. Add the tables components and bill_of_materials.")
    return _named(key, names, [component.name for component in problem.components], "component")


def week_of(week: str, first_week: str) -> int:
    return int(week) if week.startswith("+") else weeks_between(first_week, week)


def _named(key: str, names: Sequence[str] | None, known: list[str], what: str) -> list[int]:
    """No names means all."""
    _require_known(key, names or (), known, what)
    return [position for position, name in enumerate(known) if not names or name in names]


def _require_known(key: str, names: Iterable[str], known: Collection[str], what: str) -> None:
    for name in names:
        if name not in known:
            raise Fault(f"{key}: {quoted(name)} is no {what}.{did_you_mean(name, known, 0)}")
