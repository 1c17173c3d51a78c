"""Steady work and extra hours, by every method."""

from dataclasses import replace
from functools import cache

import pytest

from models.core.budget import Budget
from models.core.evaluate import evaluate
from models.core.plan import Plan
from models.core.problem import FirmOrder
from models.methods import SCHEDULING
from models.scheduling import auto, subsets
from models.scheduling.result import SchedulingOptions
from models.scheduling.solving import solve
from tests.models.scheduling.weeks import RULES, all_work, by_hand, one_week, rank_of, ranks

CASES = [(seed, rules) for seed in range(6) for rules in (RULES[:1], RULES[1:], RULES)]
WAYS = ["subsets", *SCHEDULING]


@cache
def case(seed, rules, objective="total_hours"):
    problem, plan = one_week(seed, jobs=6, rules=rules, schedule_objective=objective)
    return problem, plan, ranks(problem, all_work(problem))


@pytest.fixture
def solved(monkeypatch):
    """`auto` takes its route for large weeks, and `subsets` stands for the other one."""

    def run(problem, plan, way, target_gap=0):
        monkeypatch.setattr(subsets, "is_small", lambda week: way == "subsets")
        method = SCHEDULING["auto" if way == "subsets" else way].load()
        budget = Budget(target_gap=target_gap, threads=1)
        result = solve(problem, plan, budget, method, SchedulingOptions(effort=0.01))
        evaluate(problem, result.plan).require_valid()
        assert rank_of(problem, result.plan) <= rank_of(problem, plan)
        return result

    return run


def with_sites(problem, *terms):
    sites = (replace(site, **own) for site, own in zip(problem.sites, terms, strict=True))
    return replace(problem, sites=tuple(sites))


def all_on_first_site(problem):
    idle = ((),) * (len(problem.sites) - 1)
    return Plan(problem.demand, ((tuple(range(len(problem.products))), *idle),))


def hours_of(problem, result):
    return evaluate(problem, result.plan).hours_used[:, 0]


def test_the_seeded_cases_break_each_rule_and_pay_for_it_in_hours():
    every = [case(*at)[2] for at in CASES]
    assert sum(min(own).extra_cost > 0 for own in every) >= 4
    assert sum(min(own).below_minimum > 0 for own in every) >= 4
    assert sum(min(own).objective > min(rank.objective for rank in own) for own in every) >= 8


@pytest.mark.parametrize(
    ("way", "objective"),
    [(way, "total_hours") for way in WAYS] + [(way, "makespan") for way in WAYS[:2] + WAYS[-1:]],
)
def test_every_method_finds_the_best_schedule_and_a_true_bound(way, objective, solved):
    for seed, rules in CASES:
        problem, plan, every = case(seed, rules, objective)
        result, best = solved(problem, plan, way), min(every)
        fields = len(best) if way == "subsets" else 4
        assert rank_of(problem, result.plan)[:fields] == pytest.approx(best[:fields], abs=2e-5)
        assert result.bounds[0] <= best.objective + 1e-6
        is_exact = way in ("auto", "branch_and_price") and objective == "total_hours"
        if way == "subsets" or (is_exact and (len(rules) == 1 and not best.overtime)):
            assert result.bounds == result.objectives, (seed, rules)


@pytest.mark.parametrize("way", WAYS)
def test_a_slow_site_gets_its_minimum_in_filling_and_no_more(way, solved):
    # 3.2 hours take two jobs. One job and its set-up would do, if set-ups counted.
    problem = by_hand([(2, "")] * 6, hours=[40, 8], speeds=[2, 1], setup_hours=1.5)
    problem = with_sites(problem, {}, {"min_share": 0.4})
    result = solved(problem, all_on_first_site(problem), way)
    assert hours_of(problem, result) == pytest.approx([4 * 2.5, 2 * 3.5])


@pytest.mark.parametrize("way", WAYS)
def test_firm_orders_move_for_a_minimum_unless_they_name_a_site(way, solved):
    orders = (FirmOrder(0, 0, 600, 0), FirmOrder(1, 0, 400, 0), FirmOrder(2, 0, 200))
    problem = by_hand([(6, ""), (4, ""), (2, "")], [40, 40], [2, 1], firm_orders=orders)
    problem = with_sites(replace(problem, frozen_weeks=1), {}, {"min_share": 0.1})
    assert solved(problem, all_on_first_site(problem), way).plan.lines[0][1] == (2,)


@pytest.mark.parametrize("way", WAYS)
def test_like_sites_share_a_shortfall(way, solved):
    # Any schedule is 60 - 12 hours below the minimums.
    problem = with_sites(by_hand([(2, "")] * 6, hours=[40] * 3), *[{"min_share": 0.5}] * 3)
    result = solved(problem, all_on_first_site(problem), way)
    assert hours_of(problem, result) == pytest.approx([4.5] * 3)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize(
    ("speed", "cost", "hours"),
    [
        (2, 0.01, [4, 8]),  # any cost outweighs any hours
        (2, 0, [8, 0]),  # free ones are used where they save hours,
        (1, 0, [4, 12]),  # and not otherwise
    ],
)
def test_extra_hours_are_asked_for_only_with_a_reason(way, speed, cost, hours, solved):
    problem = by_hand([(2, "")] * 8, hours=[4, 12], speeds=[speed, 1], setup_hours=0)
    problem = with_sites(problem, {"extra_hours": 12, "extra_hour_cost": cost}, {})
    result = solved(problem, all_on_first_site(problem), way)
    assert hours_of(problem, result) == pytest.approx(hours)


@pytest.mark.parametrize("way", WAYS)
def test_the_search_goes_on_at_the_bound_to_buy_the_cheaper_hours(way, solved):
    # Every schedule takes 8 x 2 hours, of which 4 are extra.
    problem = by_hand([(1.75, "")] * 8, hours=[6, 6])
    problem = with_sites(problem, *({"extra_hours": 10, "extra_hour_cost": c} for c in (60, 50)))
    result = solved(problem, all_on_first_site(problem), way)
    assert hours_of(problem, result) == pytest.approx([6, 10])


def test_the_bound_sees_the_minimums_where_there_are_no_allergens(solved, monkeypatch):
    # The slow site's 20 hours take ten jobs, and the other twenty take half as long.
    monkeypatch.delattr(auto, "search_tree")
    problem = by_hand([(2, "")] * 30, hours=[60, 40], speeds=[2, 1])
    problem = with_sites(problem, {}, {"min_share": 0.5})
    result = solved(problem, all_on_first_site(problem), "auto", target_gap=0.001)
    assert result.bounds == result.objectives == pytest.approx([10 * 2.25 + 20 * 1.25])
