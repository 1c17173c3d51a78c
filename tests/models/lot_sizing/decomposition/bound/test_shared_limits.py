"""A new limit, added as docs/architecture.md says: a group of rows and its term in the cost."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from models.core import cost, evaluate
from models.core.budget import Budget
from models.core.problem import Problem, Product, Site
from models.lot_sizing import decomposition
from models.lot_sizing.decomposition.bound.shared_limits import JAR_LIMITS, JarLimit, SharedLimits
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.parts.capacity import relaxed_capacity
from tests.models.cases import grocer


def add_limit(monkeypatch, limit):
    def cost_with_the_limit(problem, fills, stock=None):
        usual = cost.cost_of(problem, fills, stock)
        over = np.maximum(0, limit.factors @ (limit.per_jar @ fills) - limit.allowed)
        return replace(usual, smoothing=usual.smoothing + limit.price * over)

    monkeypatch.setitem(JAR_LIMITS, "bulk", lambda problem: limit)
    monkeypatch.setattr(evaluate, "cost_of", cost_with_the_limit)
    return cost_with_the_limit


def solve(problem):
    return decomposition.solve(problem, Budget(), LotSizingOptions())


def test_each_group_has_its_own_rows(monkeypatch):
    add_limit(monkeypatch, JarLimit(np.ones(4), np.eye(5), np.ones(5), 3.0))
    problem = grocer(1, products=4, weeks=5)

    limits = SharedLimits(problem, relaxed_capacity(problem))

    assert limits.rows == {"smoothing": slice(0, 8), "bulk": slice(8, 13), "hours": slice(13, 18)}
    assert limits.highest_price[limits.rows["bulk"]].tolist() == [3.0] * 5


def test_scarce_bulk_goes_where_a_kilogram_saves_most(monkeypatch):
    # Of 40 kg, "small" takes 15 for all its 30 jars. The other 25 make 25 of the 30 "large" jars.
    shared = {"setup_cost": 0, "buffer_weeks": 0, "stockout_cost": 6}
    products = Product("large", (30,), **shared), Product("small", (30,), **shared)
    add_limit(monkeypatch, JarLimit(np.array([1, 0.5]), np.eye(1), np.array([40.0]), 1000.0))

    result = solve(Problem(products, (Site("one", (8.0,)),), weeks=1))

    assert result.plan.fills.ravel().tolist() == [25, 30]
    assert (result.cost, result.lower_bound) == pytest.approx((5 * 6, 5 * 6))


@pytest.mark.parametrize("seed", range(8))
def test_the_optimum_with_a_running_limit_lies_between_bound_and_cost(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    shared = {"max_lot": 3, "setup_cost": 2, "holding_cost": 0.5, "stockout_cost": 9}
    products = tuple(Product(sku, tuple(rng.integers(0, 4, 2)), **shared) for sku in "ab")
    problem = Problem(products, (Site("one", (8.0, 8.0)),), weeks=2, smoothing_cost=seed % 2)
    limit = JarLimit(rng.uniform(0.2, 2, 2), np.tri(2), rng.uniform(1, 3, 2).cumsum(), 7.0)
    cost_of = add_limit(monkeypatch, limit)
    every_plan = np.array(list(itertools.product(range(4), repeat=4))).reshape(-1, 2, 2)

    result, optimum = solve(problem), min(cost_of(problem, fills).total for fills in every_plan)

    assert result.lower_bound - 1e-9 <= optimum <= result.cost + 1e-9


def test_the_search_keeps_a_limit_that_binds_on_a_grocer(monkeypatch):
    problem = grocer(1, products=160, weeks=8, load=0.5)
    per_jar = np.arange(160) % 2 * 0.5
    usual = per_jar @ solve(problem).plan.fills
    allowed = np.where(np.arange(8) == 4, 0.6 * usual, 1e6)
    add_limit(monkeypatch, JarLimit(per_jar, np.eye(8), allowed, 1000.0))

    result = solve(problem)

    assert (per_jar @ result.plan.fills <= allowed).all()
    assert result.gap < 0.02
