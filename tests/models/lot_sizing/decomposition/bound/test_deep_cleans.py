import random
from dataclasses import replace

import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.problem import ChangeoverKey, Problem, Product, Site
from models.lot_sizing.decomposition.bound.column_generation import ColumnGeneration
from models.lot_sizing.decomposition.bound.deep_cleans import allergen_groups, bound_with_cleans
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import LotSizingOptions
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_problem


def bounds(problem):
    """Without the cleans, and with them."""
    relaxation = Relaxation(problem, Budget(), LotSizingOptions())
    generation = ColumnGeneration(relaxation, relaxation.options.bound, relaxation.duals)
    generation.raise_bound(relaxation.bound, float("inf"), Clock(60), lambda bound, stage: None)
    return relaxation.bound, bound_with_cleans(relaxation, Clock(60))


def two_allergens():
    shared = {"jars_per_hour": 1, "setup_cost": 0, "setup_hours": 0, "buffer_weeks": 0}
    products = (
        Product("a", (6,), allergens=frozenset("a"), stockout_cost=10, **shared),
        Product("b", (6,), allergens=frozenset("b"), stockout_cost=10, **shared),
        Product("c", (20,), stockout_cost=4, **shared),
    )
    return Problem(products, (Site("one", (20.0,)),), weeks=1, deep_clean_hours=2)


def test_the_bound_charges_a_clean_that_no_good_plan_avoids():
    # a and b take 12 hours and their clean 2, so c loses 14 jars at 4, and not only 12.
    assert bounds(two_allergens()) == pytest.approx((48, 56), abs=0.05)


def test_a_listed_changeover_may_replace_the_clean_so_none_is_charged():
    problem = replace(two_allergens(), changeovers={ChangeoverKey(None, 0, 1): 0.0})
    assert max(bounds(problem)) == pytest.approx(48)


@pytest.mark.parametrize("rule", ["carry_over", "any_difference"])
def test_no_two_groups_can_follow_each_other_without_a_clean(rule):
    problem = grocer(1, products=200, allergen_rule=rule)
    group, sets = allergen_groups(problem), problem.allergen_set_of
    are_apart = (group[:, None] != group) & (group[:, None] >= 0) & (group >= 0)
    assert group.max() >= 2
    assert problem.conflicts[np.ix_(sets, sets)][are_apart].all()


@pytest.mark.slow
def test_the_bound_is_never_above_brute_force_and_often_gains():
    gains = 0
    for seed in range(80):
        rng = random.Random(seed)
        problem = tiny_problem(seed, products=3, weeks=2, sites=1 + seed % 4 // 3, changeovers={})
        # Two dear products with unlike allergens, and a cheap one that can use every spare hour.
        kinds = [("a", 1, 1000.0), ("b", 1, 30.0), (rng.choice(["", "c", "ab"]), 9, 8.0)]
        products = tuple(
            replace(
                product,
                allergens=frozenset(own),
                forecast=(jars, jars + rng.randint(0, 1)),
                stockout_cost=price,
                opening_stock=0,
                min_lot=1,
            )
            for product, (own, jars, price) in zip(problem.products, kinds, strict=True)
        )
        problem = replace(problem, products=products)
        blind, seeing = bounds(problem)
        assert max(blind, seeing) <= brute_force(problem).cost + 1e-9, seed
        gains += seeing > blind + 1e-3
    assert gains >= 5
