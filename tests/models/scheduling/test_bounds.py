from dataclasses import replace
from itertools import combinations, permutations

import numpy as np
import pytest
from scipy.optimize import linprog

from models.core.budget import Budget, Clock
from models.core.plan import Plan
from models.core.problem import ChangeoverKey
from models.scheduling.bounds import assignment_bound, lagrangian_bound, shortest_jobs_bound
from models.scheduling.campaigns import CampaignModel, chains_of
from models.scheduling.column_generation import column_generation
from models.scheduling.ranking import Limits, limits_of, score
from models.scheduling.result import SchedulingOptions
from models.scheduling.solving import solve
from models.scheduling.structure import Structure
from models.scheduling.subsets import best_schedule
from models.scheduling.week import week_of
from tests.models.scheduling.weeks import RULES, by_hand, one_week

NO_OVERTIME = Limits()


def structure_of(problem):
    return Structure(week_of(problem, 0, problem.demand[:, 0]))


def campaign_bound(structure, limits=NO_OVERTIME, cutoff=1000, whole_jobs=0, nodes=10_000):
    if (chains := chains_of(structure)) is None:
        return -np.inf
    model = CampaignModel(structure, chains, limits, whole_jobs)
    return model.solve(cutoff, nodes, "glpk", Clock(60)).bound


@pytest.mark.parametrize("objective", ["total_hours", "makespan"])
def test_no_quick_bound_is_above_the_optimum(objective):
    for seed in range(100, 200):
        structure = structure_of(
            one_week(seed, rules=RULES[: seed % 3], schedule_objective=objective)[0]
        )
        best = score(structure.week, best_schedule(structure.week))
        lagrangian, _ = lagrangian_bound(structure, limits_of(best), np.inf, "glpk", Clock(60))
        for bound in shortest_jobs_bound(structure), lagrangian:
            assert structure.round_up(bound) <= best.objective + 1e-7, seed
        for bound in (
            assignment_bound(structure),
            campaign_bound(structure, limits_of(best), best.total_hours + 1),
        ):
            assert bound <= best.total_hours + 1e-7, seed


def test_the_assignment_counts_the_deep_cleans_that_the_allergens_force():
    # Three unrelated allergens on two sites take one deep clean: 5 x 1.25 hours and 1.25 more.
    problem = by_hand([(1, "g"), (1, "g"), (1, "gm"), (1, "n"), (1, "s")], hours=[40, 40])
    assert assignment_bound(structure_of(problem)) == pytest.approx(7.5)


def test_campaigns_count_a_deep_clean_that_the_hours_force():
    # Gluten needs both sites, so nuts follow it on one: 3 x 0.25 + 13 hours and 1.25 more.
    structure = structure_of(by_hand([(6, "g"), (6, "g"), (1, "n")], hours=[10, 10]))
    assert assignment_bound(structure) == pytest.approx(13.75)
    assert campaign_bound(structure) == pytest.approx(15)


@pytest.mark.parametrize("whole_jobs", [0, 5])
def test_campaigns_often_beat_the_assignment_and_never_the_optimum(whole_jobs):
    gains = 0
    for seed in range(60):
        structure = structure_of(one_week(seed, jobs=9, sites=3, tables=False)[0])
        best = score(structure.week, best_schedule(structure.week))
        bound = campaign_bound(structure, limits_of(best), whole_jobs=whole_jobs)
        assert bound <= best.total_hours + 1e-7, seed
        gains += assignment_bound(structure) + 0.01 < bound > best.total_hours - 0.01
    assert gains >= 5


def test_campaigns_keep_products_apart_that_all_differ():
    # Four allergens on two sites take two deep cleans: 4 x 1.25 hours and 2 x 1.25 more.
    jobs = [(1, letter) for letter in "gnms"]
    problem = by_hand(jobs, hours=[40, 40], allergen_rule="any_difference")
    assert campaign_bound(structure_of(problem)) == pytest.approx(7.5)


@pytest.mark.parametrize("rule", ["carry_over", "any_difference"])
def test_campaigns_hold_with_blended_jobs_and_with_few_nodes(rule):
    blended = 0
    for seed in range(25):
        random = np.random.default_rng(seed)
        jobs = [(random.uniform(4, 6.5), letters) for letters in ["", "", "", "", "g", "g", "g"]]
        jobs += [(random.uniform(0.5, 3), letters) for letters in ("n", "gn")]
        hours = random.uniform(0.42, 0.5, 3) * sum(filling for filling, _ in jobs)
        problem = by_hand(jobs, hours.tolist(), speeds=[1.5, 1, 0.8], allergen_rule=rule)
        if seed % 2:  # a job with a rate of its own is no blend of others
            problem = replace(problem, fill_rates={(1, 2): 300.0})
        structure = structure_of(problem)
        best = score(structure.week, best_schedule(structure.week))
        model = CampaignModel(structure, chains_of(structure), NO_OVERTIME, 0)
        blended += len(model.holds) < len(jobs)
        assert model.hours.sum(axis=1) == pytest.approx(structure.least_hours.sum(axis=1))
        for nodes in 1, 30, 10_000:
            bound = campaign_bound(structure, cutoff=best.total_hours + 1, nodes=nodes)
            assert assignment_bound(structure) < bound <= best.total_hours + 1e-7, seed
    assert blended >= 15


@pytest.mark.parametrize(("speeds", "least_gains"), [([1, 1, 1], 0), ([1.5, 1, 0.8], 10)])
def test_campaigns_keep_the_filling_of_merged_jobs_true(speeds, least_gains):
    # Set-ups are a large part of these jobs, and do not count towards a minimum.
    gains = 0
    for seed in range(12):
        random = np.random.default_rng(seed)
        jobs = [(random.uniform(0.5, 2.5), letters) for letters in [""] * 6 + ["g", "g", "n"]]
        problem = by_hand(jobs, [20, 21, 22], speeds, setup_hours=0.75)
        shares = random.uniform(0.1, 0.3, 3)
        sites = (
            replace(s, min_share=share) for s, share in zip(problem.sites, shares, strict=True)
        )
        structure = structure_of(replace(problem, sites=tuple(sites)))
        best = score(structure.week, best_schedule(structure.week))
        bound = campaign_bound(structure, limits_of(best))
        assert assignment_bound(structure) - 1e-4 <= bound <= best.total_hours + 1e-7, seed
        gains += bound > campaign_bound(structure) + 0.01
    assert gains >= least_gains


def test_campaigns_need_no_branching_to_split_what_overflows_a_site():
    # The plain jobs take both sites, so nuts follow them on one: 3 x 0.25 + 13 hours and 1.25 more.
    problem = by_hand([(6, ""), (6, ""), (1, "n")], hours=[10, 11], allergen_rule="any_difference")
    assert campaign_bound(structure_of(problem), nodes=0) == pytest.approx(15)


def test_campaigns_let_a_fast_site_pick_the_job_that_gains_most():
    # The long job fills the fast site's 4.25 hours, and the short ones take 1.25 each.
    jobs = [(8, "g"), (1, "g"), (1, "g"), (1, "")]
    structure = structure_of(by_hand(jobs, hours=[4.25, 40], speeds=[2, 1]))
    assert campaign_bound(structure) == pytest.approx(8)


def test_the_makespan_bound_knows_that_a_small_site_stops_early():
    # The small site holds two jobs of an hour, so the others share the other 28.
    problem = by_hand([(0.75, "")] * 30, hours=[2, 40, 40], schedule_objective="makespan")
    plan = Plan(problem.demand, (((), tuple(range(30)), ()),))
    result = solve(problem, plan, Budget(threads=1), options=SchedulingOptions(effort=0.001))
    assert result.bounds == result.objectives == pytest.approx([14])


def test_multipliers_keep_the_fast_site_from_taking_everything():
    # The fast site's 4.5 hours hold two jobs of 2.25, and the other two take 4.25 each.
    structure = structure_of(by_hand([(4, "")] * 4, hours=[4.5, 40], speeds=[2, 1]))
    assert assignment_bound(structure) == pytest.approx(9)
    bound, _ = lagrangian_bound(structure, NO_OVERTIME, np.inf, "glpk", Clock(60))
    assert structure.round_up(bound) == pytest.approx(13)


def test_like_jobs_are_kept_apart_where_each_is_a_short_cut():
    # Jobs 3 and 4 are alike, and only they lead from one of the others to the next in no time.
    rows = {
        ChangeoverKey(None, previous, job): 5.0 if max(previous, job) < 3 else 0.0
        for previous, job in permutations(range(5), 2)
    }
    structure = structure_of(by_hand([(1, "")] * 5, hours=[40], changeovers=rows))
    assert structure.batch[3] != structure.batch[4]
    allergens_only = structure_of(by_hand([(1, "g"), (2, "n"), (3, "g")], hours=[40]))
    assert allergens_only.batch.tolist() == [0, 1, 0]


@pytest.mark.parametrize("seed", range(15))
def test_the_lp_bound_is_that_of_the_master_with_every_line_in_it(seed):
    problem, plan = one_week(seed, jobs=6, firm=False)
    week, costs, columns = structure_of(problem).week, [], []
    for site in range(week.sites):
        for jobs in (jobs for size in range(7) for jobs in combinations(range(6), size)):
            load = min(week.line_hours(site, line) for line in permutations(jobs))
            if load <= week.hours[site] + 1e-7:
                costs.append(load)
                columns.append(np.isin(np.arange(6 + week.sites), [*jobs, 6 + site]))
    whole = linprog(costs, A_eq=np.array(columns).T, b_eq=np.ones(6 + week.sites))
    result = solve(problem, plan, Budget(threads=1), column_generation)
    assert result.lp_bounds[0] == pytest.approx(whole.fun, abs=1e-4)
