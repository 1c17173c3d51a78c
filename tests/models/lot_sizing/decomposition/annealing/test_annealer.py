from functools import partial

import numpy as np
import pytest

from models import planning
from models.core.budget import Budget, Clock
from models.core.compiling import new_rng
from models.core.evaluate import evaluate
from models.core.steadiness import steadiness_of
from models.core.timetable import line_hours
from models.lot_sizing import decomposition
from models.lot_sizing.baselines import woi
from models.lot_sizing.decomposition.annealing.annealer import Annealer
from models.lot_sizing.decomposition.annealing.conversion import plan_of
from models.lot_sizing.decomposition.annealing.state import BEST
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import LotSizingOptions, MoveParams
from models.lot_sizing.parts.data import own_costs, problem_data
from models.methods import Methods
from tests.models.brute_force import brute_force
from tests.models.cases import grocer, tiny_plant, tiny_problem
from tests.models.starts import with_random_start


def annealed(problem, seed, work=100_000, seconds=60, **moves):
    options = LotSizingOptions(moves=MoveParams(**moves))
    relaxation = Relaxation(problem, Budget(), options, is_steady=bool(problem.start.costs))
    start = planning.size_lots(problem, Methods("woi"), Budget())
    annealer = Annealer(relaxation, start.plan, relaxation.duals, new_rng(seed))
    schedule, temperature = options.search.initial_schedule, 0.3 * relaxation.avoidable
    result = annealer.run(schedule, temperature, work, Clock(seconds))
    return relaxation, start.plan, annealer.state, result


def for_other_sites(problem, plan):
    """The charges for jobs that have left the first site, where a random start has them all."""
    start = problem.start
    kept = {fill[:2] for fill in start.fills if fill.week < start.kept_weeks}
    moved = (
        (job.week, problem.products[job.product].sku)
        for job in evaluate(problem, plan).jobs
        if job.site
    )
    return sum(
        start.costs[sku].resize_cost for _, sku in kept.intersection(moved) if sku in start.costs
    )


WAITING = ("release", "shelf_life", "expiry", "dated_components")


@pytest.mark.parametrize("seed", range(150))
def test_a_run_keeps_every_rule_and_counts_as_the_evaluator_does(seed):
    tiny = tiny_problem if seed < 45 or seed >= 105 else tiny_plant
    if seed >= 120:  # What kits free of the warehouse is counted only roughly.
        tiny = partial(tiny_plant, rules=(*WAITING, "kits" if seed % 3 else "storage"))
    problem = tiny(seed, products=2 + seed % 6, weeks=3 + seed % 7, sites=1 + seed % 3)
    if seed % 6 == 0 and seed < 60:
        problem = grocer(seed, products=25, weeks=14, load=1.1, rich=True, tail_weeks=4)
    if 90 <= seed < 120 or (seed > 120 and seed % 4 == 0):
        problem = with_random_start(problem, seed)
    relaxation, start, state, result = annealed(problem, seed)

    evaluation = evaluate(problem, result.plan).require_valid()
    cost = evaluation.cost.total + steadiness_of(problem).charges(evaluation.stock).sum()
    cost += for_other_sites(problem, result.plan) - for_other_sites(problem, start)
    if state.costs[BEST] < np.inf:
        data = problem_data(problem.taking(start.fills), relaxation.is_steady)
        at_start = own_costs(data, relaxation.pricer.all_products, start.fills)[0].sum()
        assert at_start + state.costs[BEST] == pytest.approx(cost, abs=1e-4)
    state.costs[BEST] = np.inf  # the last state, after every move that was undone
    last = plan_of(problem, state)
    hours = [
        line_hours(problem, week, site, line, last.fills[:, week])
        for week, lines in enumerate(last.lines)
        for site, line in enumerate(lines)
    ]
    others = last.fills.ravel() @ relaxation.constraints.uses
    levels = [*last.fills.sum(axis=0), *others, *hours]
    assert state.constraints["level"] == pytest.approx(levels, abs=1e-6)


@pytest.mark.slow
def test_most_tiny_cases_reach_their_optimum():
    problems, options = [tiny_problem(seed) for seed in range(200, 225)], LotSizingOptions()
    optima = [brute_force(problem).cost for problem in problems]
    by_rule, found = (
        [m.solve(p, Budget(), options).cost for p in problems] for m in (woi, decomposition)
    )
    assert np.mean(np.isclose(by_rule, optima)) < 0.5
    assert np.mean(np.isclose(found, optima)) > 0.7


def test_with_no_time_a_run_still_ends_with_a_valid_plan_and_says_that_it_hurried():
    problem = grocer(6, products=10)
    result = annealed(problem, 0, work=10**8, seconds=0)[-1]
    assert result.was_hurried
    assert not evaluate(problem, result.plan).faults


def test_parameters_reach_the_compiled_moves():
    problem = grocer(6, products=10, load=0.2)
    only_exchanges = {"reoptimise_chance": 0, "shift_chance": 0, "resize_chance": 0}
    _, start, _, result = annealed(problem, 0, repair_tries=0, **only_exchanges)
    assert np.array_equal(result.plan.fills, start.fills)
    assert not np.array_equal(annealed(problem, 0)[-1].plan.fills, start.fills)
