from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.scheduling.packing import pack
from tests.models.scheduling.weeks import RULES, best_rank, by_hand, one_week, rank_of


def packed(problem, **arguments):
    return Plan(problem.demand, (pack(problem, 0, problem.demand[:, 0], **arguments),))


def test_it_fits_every_small_week_that_can_fit():
    for seed in range(200):
        problem, _ = one_week(seed)
        assert not evaluate(problem, packed(problem)).faults, seed


def test_it_buys_the_cheapest_extra_hours_and_ignores_the_minimums():
    buying = missed = 0
    for seed in range(40):
        problem, _ = one_week(seed, jobs=6, firm=False, rules=RULES)
        sites = tuple(replace(site, min_share=0) for site in problem.sites)
        unsteady = replace(problem, sites=sites)
        plan, best = packed(problem), best_rank(unsteady)
        assert not evaluate(problem, plan).faults, seed
        assert plan.lines == packed(unsteady).lines
        missed += rank_of(problem, plan).extra_cost > best.extra_cost + 1e-5
        buying += best.extra_cost > 0
    assert buying >= 8
    assert missed <= 1  # it is a short search


def test_seven_jobs_of_three_tenths_fit_in_two_point_one_hours():
    problem = by_hand([(0.3, "")] * 7, hours=[2.1], setup_hours=0)
    assert not evaluate(problem, packed(problem)).faults


def test_it_finds_the_only_fit_without_a_deep_clean():
    # With set-ups, gluten takes 7.5 hours and nuts 5.5: the plain jobs fill both to the minute.
    jobs = [(4, "g"), (3, "gm"), (2, "n"), (3, "n"), (2.25, ""), (1, ""), (3, "")]
    problem = by_hand(jobs, hours=[10, 10])
    assert evaluate(problem, packed(problem)).require_valid().deep_cleans == 0


def test_a_site_in_overtime_gets_firm_orders_only():
    orders = (FirmOrder(0, 0, 3000), FirmOrder(1, 0, 2000))
    problem = by_hand([(30, ""), (20, ""), (39, "")], hours=[40, 40], firm_orders=orders)
    assert sorted(map(sorted, packed(problem).lines[0])) == [[0, 1], [2]]


def test_a_week_that_cannot_fit_comes_back_whole_and_least_overloaded():
    # Two of the three jobs must share a site: 2 x 6.25 hours in 10.
    problem = by_hand([(6, ""), (6, ""), (9, "")], hours=[10, 10])
    assert sorted(map(sorted, packed(problem).lines[0])) == [[0, 1], [2]]


def test_a_start_may_lack_jobs_and_hold_others():
    problem = by_hand([(1, "g"), (1, "n"), (1, "")], hours=[10, 10])
    lines = pack(problem, 0, np.array([100, 0, 100]), start=((1, 0), (1,)))
    assert sorted(job for line in lines for job in line) == [0, 2]
    assert pack(problem, 0, np.zeros(3, dtype=np.int64), start=lines) == ((), ())


@pytest.mark.parametrize("effort", [0, 1])
def test_it_never_spoils_its_start(effort):
    for seed in range(10):
        problem, plan = one_week(seed, jobs=30, sites=4, rules=RULES[: seed % 2])
        result = packed(problem, start=plan.lines[0], effort=effort)
        assert not evaluate(problem, result).faults
        assert rank_of(problem, result) <= rank_of(problem, plan)


def test_threads_do_not_disturb_each_other():
    problems = [one_week(seed, jobs=40, sites=5)[0] for seed in range(8)]
    with ThreadPoolExecutor(4) as pool:
        at_once = [plan.lines for plan in pool.map(packed, problems)]
    assert at_once == [packed(problem).lines for problem in problems]
