"""Families: products that take the same changeovers, so that a table of those can be small."""

from functools import lru_cache

import numpy as np

from models.core import Floats, Ints, Problem
from models.scheduling.week import changeover_tables


@lru_cache(maxsize=1)
def families_of(problem: Problem) -> Ints:
    """Each product's family. One that `changeovers` names is a family of its own."""
    named = {product for key in problem.changeovers for product in (key.previous, key.product)}
    numbers: dict[object, int] = {}
    keys = (
        index if index in named else (product.allergens, product.setup_hours)
        for index, product in enumerate(problem.products)
    )
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.int64)


def family_changeovers(problem: Problem) -> tuple[Floats, Ints]:
    """The tables of `changeover_tables`, with one product standing for each family."""
    return changeover_tables(problem, np.unique(families_of(problem), return_index=True)[1])
