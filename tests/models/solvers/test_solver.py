import itertools

import numpy as np
import pyomo.core as pyo
import pytest

from models.solvers import MipOptions, Solver, SolverError

pytestmark = pytest.mark.parametrize("name", ["glpk", "highs"])


def diet():
    # Both rows bind at x = 1, y = 2, which costs 2 + 6 + 5 = 13. The duals solve
    # a + b = 2 and a + 2b = 3, so both are 1.
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, None))
    model.y = pyo.Var(bounds=(0, 10))
    model.first = pyo.Constraint(expr=model.x + model.y >= 3)
    model.second = pyo.Constraint(expr=pyo.inequality(5, model.x + 2 * model.y, 50))
    model.cost = pyo.Objective(expr=2 * model.x + 3 * model.y + 5)
    return model


def knapsack(items, seed=0, rows=3):
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 99, (rows, items))
    values = weights.sum(axis=0) + rng.integers(0, 20, items)
    model = pyo.ConcreteModel()
    model.take = pyo.Var(range(items), domain=pyo.Binary)
    model.fits = pyo.ConstraintList()
    for row in weights.tolist():
        model.fits.add(sum(w * model.take[i] for i, w in enumerate(row)) <= sum(row) // 2)
    model.cost = pyo.Objective(expr=-sum(int(v) * model.take[i] for i, v in enumerate(values)))
    return model, weights, values


def test_a_linear_programme_gives_values_and_duals(name):
    model = diet()
    solver = Solver(model, name)
    solution = solver.solve()
    solver.load(solution)
    assert solution.status == "optimal"
    assert (solution.objective, solution.bound) == pytest.approx((13, 13))
    assert (model.x.value, model.y.value) == pytest.approx((1, 2))
    assert solution.duals[solver.rows([model.first, model.second])] == pytest.approx([1, 1])


def test_columns_rows_bounds_and_costs_can_change(name):
    model = diet()
    solver = Solver(model, name)
    added = solver.add_columns([1], [[3], [5]])  # one unit of it meets both rows
    assert solver.solve().objective == pytest.approx(6)
    solver.set_costs(added, 2)
    assert solver.solve().objective == pytest.approx(7)
    solver.set_bounds(added, 0, 0.5)  # half of the rows is left to x and y, for 4
    assert solver.solve_relaxation(dual=True).objective == pytest.approx(10)
    solver.delete_columns(added)
    assert solver.solve().objective == pytest.approx(13)
    no_y = np.zeros((1, 2))
    no_y[0, solver.columns(model.y)] = 1
    row = solver.add_rows(no_y, upper=0)
    assert solver.solve().objective == pytest.approx(15)
    solver.set_row_bounds(row, 11, np.inf)
    assert solver.solve().status == "infeasible"


@pytest.mark.parametrize("seed", range(3))
def test_an_integer_optimum_equals_brute_force(name, seed):
    model, weights, values = knapsack(10, seed)
    choices = np.array(list(itertools.product((0, 1), repeat=10)))
    fitting = choices[(choices @ weights.T <= weights.sum(axis=1) // 2).all(axis=1)]
    solver = Solver(model, name)
    solution = solver.solve()
    assert solution.status == "optimal"
    assert (solution.objective, solution.bound) == pytest.approx([-(fitting @ values).max()] * 2)
    assert solver.solve_relaxation().objective < solution.objective


@pytest.mark.parametrize("search", [MipOptions(solution_limit=1), MipOptions(relative_gap=0.2)])
def test_a_search_cut_short_is_not_called_optimal(name, search):
    solution = Solver(knapsack(60, rows=8)[0], name).solve(options=search)
    assert solution.status == "feasible"
    assert solution.bound is None or solution.bound < solution.objective


def test_a_start_is_never_lost(name):
    solver = Solver(knapsack(60, rows=8)[0], name)
    first = solver.solve(options=MipOptions(node_limit=300))
    again = solver.solve(options=MipOptions(node_limit=1, start=first.values))
    assert again.bound <= again.objective <= first.objective + 1e-6


def test_no_time_gives_no_false_claim(name):
    assert Solver(knapsack(200, rows=30)[0], name).solve(time_limit=0).status != "optimal"


def test_data_that_would_abort_the_process_is_refused(name):
    solver = Solver(diet(), name)
    for change in (
        lambda: solver.set_bounds([2], 0, 1),
        lambda: solver.set_bounds([0], 1, 0),
        lambda: solver.set_row_bounds([-1], 0, 1),
        lambda: solver.add_columns([np.nan], [[1], [1]]),
        lambda: solver.add_columns([1], [[1], [1], [1]]),
        lambda: solver.add_columns([1], [[np.inf], [1]]),
        lambda: solver.delete_columns([0]),
    ):
        with pytest.raises(SolverError):
            change()
    assert solver.solve().objective == pytest.approx(13)
