from itertools import pairwise, permutations

import numpy as np
import pytest

from models.core.budget import Clock
from models.scheduling.milp_pricing import price_by_milp
from models.scheduling.pricing import PricingProblem, price_by_dynamic_programme, price_greedily
from models.scheduling.week import OVERTIME_WEIGHT


def pricing_problem(seed, jobs=6):
    """Random changeovers, some jobs far shorter than a cell, and now and then a surcharge."""
    random = np.random.default_rng(seed)
    filling = random.choice([0.01, 1, 2, 3.7], jobs) * random.uniform(0.8, 1.2, jobs)
    changeovers = random.choice([0, 0.25, 1.5, 4], (jobs + 1, jobs))
    if seed % 2:
        changeovers[-1] = 0
    hours = np.where(np.eye(jobs + 1, jobs), np.inf, changeovers + filling)
    prizes = filling * random.uniform(1, 1.3) + random.uniform(-0.3, 2, jobs)
    regular, overtime = random.uniform(3, 12), 2.0 * (seed % 5 < 2)
    surcharge = 0.7 if seed % 5 == 1 else OVERTIME_WEIGHT
    scale = 1 + surcharge if overtime else 1
    return PricingProblem(
        hours, scale * prizes, np.arange(jobs), regular, surcharge, regular + overtime, 0.0
    )


def value(problem, line):
    assert len(set(line)) == len(line)
    load = sum(problem.hours[step] for step in pairwise((-1, *line)))
    if load > problem.capacity:
        return np.inf
    return (
        load + problem.surcharge * max(0, load - problem.regular) - problem.prizes[list(line)].sum()
    )


def least_of(problem, lines):
    return min((value(problem, line) for line in lines), default=0.0)


@pytest.mark.parametrize("seed", range(25))
def test_both_exact_pricers_find_the_best_of_all_lines(seed):
    problem = pricing_problem(seed)
    best = least_of(problem, (line for size in range(7) for line in permutations(range(6), size)))
    for priced in (
        price_by_dynamic_programme(problem, 10_000),
        price_by_milp(problem, "glpk", Clock(60)),
    ):
        assert least_of(problem, priced.lines) == pytest.approx(best, abs=1e-5)
        assert priced.bound == pytest.approx(best, abs=1e-5)


@pytest.mark.parametrize("seed", range(1, 5))
def test_the_exact_pricers_agree_on_more_jobs(seed):
    problem = pricing_problem(seed, jobs=10)
    by_milp = price_by_milp(problem, "glpk", Clock(60))
    assert price_by_dynamic_programme(problem, 100_000).bound == pytest.approx(by_milp.bound)


def test_a_search_that_is_cut_short_still_gives_a_bound():
    problems = [pricing_problem(seed, jobs=12) for seed in range(1, 25) if seed % 5]
    exact = [price_by_dynamic_programme(problem, 10**7) for problem in problems]
    best = np.array([least_of(p, priced.lines) for p, priced in zip(problems, exact, strict=True)])
    assert [priced.bound for priced in exact] == pytest.approx(best)
    hasty = np.array([price_by_dynamic_programme(problem, 0).bound for problem in problems])
    assert (hasty <= best + 1e-9).all()
    assert (hasty < best - 1e-3).any()


def test_more_jobs_than_fit_in_one_integer():
    # Three jobs of an hour fit, and the last three win most: 3 - (2.69 + 2.68 + 2.67).
    hours = np.where(np.eye(71, 70), np.inf, 1.0)
    problem = PricingProblem(hours, 2 + np.arange(70) / 100, np.arange(70), 3.5, 0.0, 3.5, 0.0)
    priced = price_by_dynamic_programme(problem, 100_000)
    assert priced.bound == pytest.approx(-5.04)
    assert {67, 68, 69} in map(set, priced.lines)


@pytest.mark.parametrize("seed", range(10))
def test_greedy_pricing_gives_only_useful_lines_and_no_bound(seed):
    problem = pricing_problem(seed, jobs=10)
    priced = price_greedily(problem)
    assert priced.lines
    assert all(value(problem, line) < 0 for line in priced.lines)
    assert priced.bound == -np.inf
