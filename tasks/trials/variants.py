"""What a variant in a trial starts from, and whether its prices differ."""

from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np

from fillplan_base.errors import InputRejected
from models.core import Problem
from models.core.declarations import CostTerm
from models.core.rules import RULES, TERMS
from tasks.common.names import did_you_mean
from tasks.inputs.findings import quoted
from tasks.inputs.settings_file import load_settings
from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.settings.operations import OperationSettings

# These say where solving happens and what is published, and have no bearing on a plan.
OF_THE_WHOLE_RUN = frozenset(OperationSettings.model_fields)


def variant_settings(
    base: Settings, input_path: Path, overrides: Mapping[str, object], own: Mapping[str, object]
) -> Settings:
    """`own` goes over the run's `overrides`, which go over the input's file."""
    kept = {key: value for key, value in overrides.items() if key not in own}
    given = {**kept, "first_week": base.first_week, **own}
    settings = load_settings(input_path, given)
    return settings.model_copy(update={"timezone": base.timezone})


def known_methods(names: Iterable[str] | None, known: Collection[str], hint: str) -> list[str]:
    """Each name once, from lists such as "auto, woi". `hint` says what there is to choose from."""
    listed = ("".join(name.split()) for several in names or () for name in several.split(","))
    chosen = list(dict.fromkeys(filter(None, listed)))
    if unknown := [name for name in chosen if name not in known]:
        raise InputRejected(
            f"There is no method {quoted(name)}.{did_you_mean(name, known)} Choose from {hint}."
            for name in unknown
        )
    return chosen


def usual_hours(run: Run) -> dict[str, float]:
    """By site. A problem has only the hours of its calendar."""
    return dict(run.rows("select site, hours_per_week from staging.sites"))


def repriced(first: Problem, second: Problem) -> Iterator[CostTerm]:
    """The terms that have other prices in the two, so that their costs cannot be compared.

    What only one of the two can buy is a real difference, and not one of prices.
    """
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
