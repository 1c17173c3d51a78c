import pytest

from models.core.budget import Budget
from models.core.evaluate import evaluate
from models.core.steadiness import steadiness_of
from models.lot_sizing import auto, decomposition
from models.lot_sizing.params import LotSizingOptions, SearchParams
from tests.models.brute_force import brute_force
from tests.models.cases import tiny_plant, tiny_problem
from tests.models.starts import with_random_start

BRIEF = LotSizingOptions(search=SearchParams(work=1e5, rounds_without_target=1))


@pytest.mark.parametrize("seed", range(30))
def test_the_steady_optimum_is_found_and_the_bound_is_on_the_cost_alone(seed):
    problem = with_random_start((tiny_plant if seed % 3 == 0 else tiny_problem)(seed), seed)
    steady, cheapest = brute_force(problem, is_steady=True), brute_force(problem).cost

    result = auto.solve(problem, Budget(target_gap=0), BRIEF)

    evaluation = evaluate(problem, result.plan).require_valid()
    charges = steadiness_of(problem).charges(evaluation.stock).sum()
    assert result.cost == pytest.approx(evaluation.cost.total)
    assert result.cost + charges == pytest.approx(steady.cost, abs=1e-5)
    assert result.lower_bound <= cheapest + 1e-6
    # No plan is both as steady and cheaper, so all of the gap is the price of steadiness.
    assert result.steadiness_cost == pytest.approx(result.cost - result.lower_bound, abs=1e-4)


@pytest.mark.parametrize("seed", range(30, 60))
def test_a_search_that_stops_early_blames_steadiness_for_no_more_than_it_has_proven(seed):
    problem = with_random_start((tiny_plant if seed % 3 == 0 else tiny_problem)(seed), seed)
    steady, cheapest = brute_force(problem, is_steady=True), brute_force(problem).cost

    result = decomposition.solve(problem, Budget(target_gap=1), BRIEF)

    charges = steadiness_of(problem).charges(evaluate(problem, result.plan).require_valid().stock)
    # A plan with no more charges than this one costs at least the steady optimum less those.
    least_as_steady = max(cheapest, steady.cost - charges.sum())
    assert result.lower_bound + result.steadiness_cost <= least_as_steady + 1e-6
