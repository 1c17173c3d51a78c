"""Families: products that take the same changeovers, so that a table of those can be small."""

from functools import lru_cache

import numpy as np

from models.arrays import Floats, Ints
from models.problem import Problem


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


def changeover_tables(problem: Problem) -> tuple[Floats, Ints]:
    """Hours by table, previous family and family, and the table that each site uses.

    The last previous family stands for the clean site.
    """
    family_of = families_of(problem)
    examples = np.unique(family_of, return_index=True)[1]
    setup, sets = problem.per_product("setup_hours")[examples], problem.allergen_set_of[examples]
    cleaned = np.maximum(setup, problem.deep_clean_hours)
    usual = np.vstack([np.where(problem.conflicts[np.ix_(sets, sets)], cleaned, setup), setup])
    table_of = np.zeros(len(problem.sites), dtype=np.int64)
    with_own_rows = sorted({key.site for key in problem.changeovers if key.site is not None})
    table_of[with_own_rows] = 1 + np.arange(len(with_own_rows))
    tables = np.repeat(usual[None].astype(float), 1 + len(with_own_rows), axis=0)
    general_first = sorted(problem.changeovers.items(), key=lambda row: row[0].site is not None)
    for (site, previous, product), hours in general_first:
        table = slice(None) if site is None else table_of[site]
        tables[table, -1 if previous is None else family_of[previous], family_of[product]] = hours
    return tables, table_of
