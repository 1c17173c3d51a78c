from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from models import planning
from models.core import Budget, Plan
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder
from models.core.starting_plan import ChangeCosts, Fill, StartingPlan
from models.methods import LOT_SIZING, SCHEDULING, Methods
from models.scheduling import solving
from tests.models.scheduling.weeks import RULES, all_work, by_hand, one_week, rank_of, ranks

# After nuts, the plain job needs a deep clean: 1.25 hours more than a set-up, and worth 31.67.
NUTS, PLAIN = (1, "n"), (1, "")


def keeping(problem, lines, move_cost=1000.0):
    fills = tuple(
        Fill(0, problem.products[job].sku, int(problem.demand[job, 0]), site.name)
        for site, line in zip(problem.sites, lines, strict=True)
        for job in line
    )
    costs = {product.sku: ChangeCosts(resize_cost=move_cost) for product in problem.products}
    return replace(problem, start=StartingPlan(fills, costs, kept_weeks=1))


def frozen(problem):
    orders = tuple(FirmOrder(job, 0, int(jars)) for job, jars in enumerate(problem.demand[:, 0]))
    return replace(problem, frozen_weeks=1, firm_orders=orders)


def scheduled(problem, valid):
    plan = solving.solve(problem, Plan(problem.demand, (valid,)), Budget(threads=1)).plan
    evaluate(problem, plan).require_valid()
    return plan.lines[0]


@pytest.mark.parametrize(("move_cost", "line"), [(32, (0, 1)), (31, (1, 0))])
def test_a_job_moves_only_if_that_saves_what_it_costs(move_cost, line):
    problem = keeping(by_hand([NUTS, PLAIN], [8]), [(0, 1)], move_cost)

    assert scheduled(problem, ((0, 1),)) == (line,)


def test_a_new_job_goes_where_it_needs_no_deep_clean():
    problem = keeping(by_hand([PLAIN, (1, "gn"), (1, "g")], [8]), [(0, 1)])

    assert scheduled(problem, ((2, 1, 0),)) == ((0, 2, 1),)


def test_a_site_that_has_lost_hours_gives_up_no_more_than_it_must():
    problem = keeping(by_hand([PLAIN, PLAIN, (2, ""), PLAIN], [3, 8]), [(1, 2, 0), (3,)])

    short, other = scheduled(problem, ((), (0, 1, 2, 3)))

    assert (short, sorted(other)) == ((1, 0), [2, 3])


@pytest.mark.parametrize(
    "methods", [*map(Methods, LOT_SIZING), *(Methods(scheduling=name) for name in SCHEDULING)]
)
def test_a_frozen_week_keeps_even_a_poor_order_with_any_method(methods):
    problem = keeping(frozen(by_hand([NUTS, PLAIN, NUTS], [8])), [(0, 1)], move_cost=0)
    problem = replace(problem, start=StartingPlan(problem.start.fills))

    [[line]] = planning.solve(problem, methods, Budget()).scheduled.plan.lines

    assert (len(line), [job for job in line if job != 2]) == (3, [0, 1])


@settings(derandomize=True, max_examples=150, deadline=None, database=None)
@given(st.integers(0, 10**6), st.sampled_from([0.1, 20, 1000]), st.booleans(), st.booleans())
def test_whatever_is_kept_the_schedule_is_valid_and_its_bound_true(seed, cost, rules, makespan):
    objective = "makespan" if makespan else "total_hours"
    problem, valid = one_week(seed, 2 + seed % 5, rules=RULES * rules, schedule_objective=objective)
    random, sites = np.random.default_rng(seed), len(problem.sites)
    jobs = random.permutation(len(problem.products)).tolist()
    site_of = random.integers(sites + 1, size=len(jobs))  # or none, for a new job
    lines = [[job for job in jobs if site_of[job] == site] for site in range(sites)]
    problem = keeping(problem, lines, cost)

    result = solving.solve(problem, valid, Budget(threads=1))

    evaluate(problem, result.plan).require_valid()
    own = rank_of(problem, result.plan)
    rivals = [r for r in ranks(problem, all_work(problem)) if np.less_equal(r[:3], own[:3]).all()]
    assert result.objectives[0] == pytest.approx(own.objective, abs=1e-5)
    assert result.bounds[0] <= min(rival.objective for rival in rivals) + 1e-5


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.integers(0, 10**6))
def test_lines_that_fit_stay_as_they_are(seed):
    problem, valid = one_week(seed, tables=False, firm=False)
    packed = solving.solve(problem, valid, Budget(time_limit=0)).plan

    assert scheduled(keeping(problem, valid.lines[0]), packed.lines[0]) == valid.lines[0]
