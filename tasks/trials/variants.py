"""What a scenario, or a policy in a backtest, starts from, and whether its prices differ."""

from collections.abc import Iterator, Mapping
from pathlib import Path

import duckdb
import numpy as np

from models.core import Problem
from models.core.declarations import CostTerm
from models.core.rules import RULES, TERMS
from tasks.inputs.settings_file import load_settings
from tasks.settings import Settings
from tasks.settings.operations import OperationSettings
from tasks.settings.scale_out import ScaleOutSettings

# These say where solving happens and what is published, and have no bearing on a plan.
OF_THE_WHOLE_RUN = frozenset({*OperationSettings.model_fields, *ScaleOutSettings.model_fields})


def variant_settings(
    base: Settings, input_path: Path, overrides: Mapping[str, object], own: Mapping[str, object]
) -> Settings:
    """`own` goes over the run's `overrides`, which go over the input's file."""
    assert base.first_week
    kept = {key: value for key, value in overrides.items() if key not in own}
    given = {**kept, "first_week": base.first_week, **own}
    settings = load_settings(input_path, given, base.first_week)
    return settings.model_copy(update={"timezone": base.timezone})


def usual_hours(work_db: Path) -> dict[str, float]:
    """By site. A problem has only the hours of its calendar."""
    with duckdb.connect(work_db) as db:
        return dict(db.sql("select site, hours_per_week from staging.sites").fetchall())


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
