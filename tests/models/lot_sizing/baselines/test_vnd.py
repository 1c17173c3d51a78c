import itertools

import numpy as np
import pytest

from models.core.budget import Budget, Clock
from models.core.cost import cost_of
from models.core.evaluate import evaluate
from models.core.problem import Problem, Product, Site
from models.core.smoothing import smoothing_band
from models.core.stock import replay
from models.lot_sizing.baselines import vnd, woi
from models.lot_sizing.baselines.vnd_kernel import COST, DIFFERENCES, LATE_OVERTIME, OVERTIME
from models.lot_sizing.params import LotSizingOptions
from models.lot_sizing.parts.data import problem_data
from models.lot_sizing.parts.fitting import pack_weeks
from tests.models.cases import grocer, tiny_plant, tiny_problem

ALL = (1, 2, 3, 4)


def measure(problem, fills, goal):
    if goal == COST:
        return cost_of(problem, fills).total
    band, totals = smoothing_band(problem), fills.sum(axis=0)
    return np.abs(totals[band.earlier] - totals[band.later]).sum()


def serves_as_well(problem, fills, before):
    now, was = replay(problem, fills), replay(problem, before)
    return (
        now.lost_sales.sum() <= was.lost_sales.sum() and now.shortfall.sum() <= was.shortfall.sum()
    )


def by_hand(problem):
    options = LotSizingOptions(woi_cover_weeks=dict.fromkeys("ABC", 2))
    return woi.solve(problem, Budget(), options).plan


@pytest.mark.parametrize("goal", [COST, DIFFERENCES])
@pytest.mark.slow
def test_every_move_improves_and_leaves_a_valid_plan(goal):
    made = set()
    plants = (tiny_plant(s, products=5, weeks=9) for s in range(40))
    for problem in (*(tiny_problem(s, 5, 9) for s in range(60)), *plants, grocer(1, 12, rich=True)):
        before = by_hand(problem)
        descent, was = vnd.Descent(problem, before), evaluate(problem, before)
        for number in descent.moves(goal, ALL, Clock(60)):
            now = evaluate(problem, after := descent.plan)
            assert now.faults == ()
            assert measure(problem, after.fills, goal) < measure(problem, before.fills, goal)
            paid = now.cost.terms["extra_hour_cost"]
            assert (paid <= was.cost.terms["extra_hour_cost"] + 1e-9).all()
            assert goal == COST or serves_as_well(problem, after.fills, before.fills)
            first, second = np.flatnonzero((after.fills != before.fills).any(axis=0))
            merged = np.count_nonzero(after.fills) < np.count_nonzero(before.fills)
            assert number == 2 - merged + 2 * (second - first > 1)
            before, was = after, now
            made.add(number)
    assert made == set(ALL)


@pytest.mark.parametrize("goal", [COST, DIFFERENCES])
def test_it_ends_where_no_move_priced_from_scratch_helps(goal):
    problem = grocer(3, products=10, weeks=12, load=0.02)  # so that hours bar no move
    descent = vnd.Descent(problem, by_hand(problem))
    assert list(descent.moves(goal, ALL, Clock(60)))
    fills = descent.fills
    for (product, week), target in itertools.product(np.argwhere(fills), range(problem.weeks)):
        if 0 < abs(target - week) <= 6 and not problem.too_early[product, target]:
            moved = fills.copy()
            moved[product, [week, target]] = 0, fills[product, [week, target]].sum()
            if goal == COST or serves_as_well(problem, moved, fills):
                assert measure(problem, moved, goal) >= measure(problem, fills, goal) - 1e-6


def test_overtime_is_passed_back_to_a_week_with_room():
    # Three jobs fit a week each. c must pass through a full week if only steps of one are tried.
    products = tuple(Product(name, (0,), jars_per_hour=1, setup_hours=0) for name in "abc")
    problem = Problem(products, (Site("S", (5, 5, 5)),), 3)
    descent = vnd.Descent(problem, pack_weeks(problem, np.array([[0, 5, 0], [0, 0, 5], [0, 0, 5]])))
    assert not list(descent.moves(OVERTIME, (2,), Clock(60)))
    assert list(descent.moves(LATE_OVERTIME, (2,), Clock(60)))
    assert evaluate(problem, descent.plan).faults == ()
    assert descent.fills.sum(axis=0).tolist() == [5, 5, 5]


@pytest.mark.parametrize("products", [8, 90], ids=["from the milp", "from each product's optimum"])
@pytest.mark.slow
def test_both_methods_improve_on_their_start_and_count_their_moves(products):
    problem, options = grocer(4, products, rich=True), LotSizingOptions(vnd_neighbourhoods=(4, 2))
    by_cost, by_differences = (
        s(problem, Budget(), options) for s in (vnd.solve_obj, vnd.solve_diff)
    )
    for result in (by_cost, by_differences):
        assert evaluate(problem, result.plan).require_valid().cost.total == result.cost
        assert list(result.improvements) == ["N4", "N2"]
        assert result.improvements["N4"] > 0
        assert result.lower_bound is None
    assert by_cost.cost < by_cost.history[0].objective
    first, *_, last = by_differences.weekly_differences
    assert first > last == measure(problem, by_differences.plan.fills, DIFFERENCES)


def test_with_no_time_at_all_the_start_is_returned():
    problem = grocer(4, 20, load=1.3)
    result = vnd.solve_obj(problem, Budget(time_limit=0), LotSizingOptions())
    assert evaluate(problem, result.plan).faults == ()
    assert (result.status, sum(result.improvements.values())) == ("time_limit", 0)


def test_the_tables_by_family_hold_every_changeover():
    for problem in (tiny_problem(seed, products=5) for seed in range(40)):
        data = problem_data(problem)
        tables, table_of, family = data.changeovers, data.table, data.family
        for site in range(len(problem.sites)):
            for previous, product in itertools.permutations((None, *range(5)), 2):
                if product is not None:
                    before = -1 if previous is None else family[previous]
                    found = tables[table_of[site], before, family[product]]
                    assert found == problem.changeover_hours(site, previous, product)
