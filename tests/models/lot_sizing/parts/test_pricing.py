import itertools
from dataclasses import replace

import numpy as np
import pytest

from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import Problem, Product, Site
from models.core.steadiness import steadiness_of
from models.lot_sizing.parts.pricing import Pricer, Prices, per_product_optimum
from tests.models.brute_force import lost_jar_costs
from tests.models.cases import grocer, tiny_plant
from tests.models.starts import charge, with_random_start


def random_prices(capacity, seed):
    rng = np.random.default_rng(seed)
    hours = rng.choice([0, 0, 1, 8], capacity.hours.shape) * rng.random(capacity.hours.shape)
    return Prices(rng.normal(0, 3, capacity.changeovers.shape[:2]), hours)


def choices(problem, capacity, prices, index, week):
    """Every quantity that may be filled, with the least that it pays for hours."""
    product = problem.products[index]
    if problem.is_firm[index, week]:
        return {problem.firm_quantity[index, week]: 0.0}
    found = {0: 0.0}
    for pool, changeover in enumerate(capacity.changeovers[index, week]):
        for jars in range(product.smallest_lot, (product.max_lot or 40) + 1, product.lot_multiple):
            hours = (
                np.inf if np.isinf(changeover) else changeover + jars / capacity.rates[index, pool]
            )
            if hours <= capacity.longest_job[week, pool]:
                found[jars] = min(found.get(jars, np.inf), hours * prices.hours[week, pool])
    return found


def least_priced_cost(problem, capacity, prices, index):
    product, least = problem.products[index], np.inf
    by_week = [choices(problem, capacity, prices, index, week) for week in range(problem.weeks)]
    lost_jar = [lost_jar_costs(problem, week)[index] for week in range(problem.weeks)]
    buffer = problem.buffer[index] - steadiness_of(problem).waived[index]
    for week, paid in enumerate(by_week):
        by_week[week] = {jars: paid[jars] + charge(problem, index, week, jars) for jars in paid}
    for fills in itertools.product(*by_week):
        stock, cost = product.opening_stock, 0.0
        for week, jars in enumerate(fills):
            left = stock + jars - problem.demand[index, week]
            stock = max(0, left)
            cost += by_week[week][jars] + prices.jars[index, week] * jars
            cost += product.setup_cost * (jars > 0)
            cost += product.holding_cost * stock + lost_jar[week] * (stock - left)
            cost += product.buffer_cost * max(0, buffer[week] - stock)
            if (
                jars
                and not problem.is_firm[index, week]
                and stock > problem.cover_limit[index, week]
            ):
                cost = np.inf
        least = min(least, cost)
    return least


@pytest.mark.parametrize("seeds", np.arange(300).reshape(6, -1).tolist(), ids=lambda s: s[0])
def test_pricing_equals_brute_force(seeds):
    for seed in seeds:
        is_steady, problem = seed >= 200, tiny_plant(seed, ["life"] * (seed % 3 == 0))
        problem = with_random_start(problem, seed) if is_steady else problem
        pricer = Pricer(problem, is_steady=is_steady)
        capacity, prices = pricer.capacity, random_prices(pricer.capacity, seed)
        best, bounds = pricer.solve_all(prices)
        truth = [least_priced_cost(problem, capacity, prices, index) for index in best.products]
        assert bounds == pytest.approx(truth, abs=1e-8), seed
        assert pricer.priced_costs(best, prices) == pytest.approx(truth, abs=1e-8), seed


def test_too_few_pieces_weaken_the_bound_and_never_raise_it():
    problem = grocer(1, products=30, weeks=20, rich=True)
    pricer = Pricer(problem)
    prices = random_prices(pricer.capacity, 0)
    prices = replace(prices, jars=prices.jars / 20)
    exact = pricer.solve_all(prices)[1]
    pricer.max_pieces = 4
    coarse, bounds = pricer.solve_all(prices)
    assert (bounds <= exact + 1e-6).all()
    assert (bounds < exact - 1).any()
    faults = evaluate(problem, Plan(coarse.fills, ())).faults
    assert all("is not scheduled" in fault for fault in faults)


def test_a_million_times_the_jars_gives_a_million_times_the_fills():
    def fills(scale):
        # One fill holds 20 + 10 jar-weeks, for 30; a second would save at most 20 and cost 25.
        product = Product(
            "a", (10 * scale,) * 3, jars_per_hour=10 * scale, buffer_weeks=0,
            holding_cost=1, setup_cost=25 * scale,
        )  # fmt: skip
        problem = Problem((product,), (Site("one", (8.0,) * 3),), weeks=3)
        return per_product_optimum(problem)[0].tolist()

    assert fills(1) == [30, 0, 0]
    assert fills(10**6) == [30 * 10**6, 0, 0]
