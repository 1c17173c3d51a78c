import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.compiling import new_rng
from models.core.evaluate import evaluate
from models.lot_sizing.baselines import woi
from models.lot_sizing.milp.scope import whole_scope
from models.lot_sizing.options import LotSizingOptions
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.polish import annealing
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_problem


def by_rule(problem):
    return woi.solve(problem, Budget(), LotSizingOptions())


def annealed(problem, bound, rounds=1, **budget):
    best = Incumbent(problem, Budget(**budget))
    best.offer(by_rule(problem).plan, "")
    annealer = annealing.Annealer(best, whole_scope(problem), bound)
    for _ in range(rounds):
        annealer.run_a_round(best.clock)
    return best


@pytest.mark.parametrize("seed", range(40))
def test_a_chain_keeps_every_rule_and_prices_its_plan_as_the_evaluator_does(seed):
    problem = tiny_problem(seed, products=2 + seed % 6, weeks=3 + seed % 7, sites=1 + seed % 3)
    chain = annealing._Chain(
        problem, whole_scope(problem), by_rule(problem).plan, new_rng(seed), 1.0
    )
    plan = chain.run(20_000, 20.0, 0.1, Clock(60))
    cost = evaluate(problem, plan).require_valid().cost.total
    assert chain._state.best_cost[0] == pytest.approx(cost)


@pytest.mark.slow
def test_most_tiny_cases_reach_their_optimum():
    problems = [tiny_problem(seed) for seed in range(200, 225)]
    optima = np.array([brute_force(problem).cost for problem in problems])
    found = [annealed(*case, rounds=3).objective for case in zip(problems, optima, strict=True)]
    assert np.mean(np.isclose([by_rule(problem).cost for problem in problems], optima)) < 0.5
    assert np.mean(np.isclose(found, optima)) > 0.8


def test_the_plan_is_the_same_on_any_number_of_cores():
    problem = grocer(6, products=10, load=1.0, rich=True)
    one, two = (annealed(problem, 0.0, threads=threads) for threads in (1, 2))
    assert one.objective < by_rule(problem).cost
    assert np.array_equal(one.plan.fills, two.plan.fills)
    assert one.plan.lines == two.plan.lines


def test_with_no_time_the_start_is_kept_and_the_status_says_so():
    problem = grocer(6, products=10)
    best = annealed(problem, 0.0, time_limit=0)
    assert (best.objective, best.is_cut_short) == (by_rule(problem).cost, True)
