import time
from concurrent.futures import ThreadPoolExecutor

from models.solvers import Search, Solver
from tests.models.solvers.test_solver import knapsack


def test_glpk_searches_in_two_threads_keep_their_own_limits_and_bounds():
    def search(seed):
        # The pause hands over to the other thread in the middle of the search.
        limits = Search(node_limit=200, on_improvement=lambda *_: time.sleep(0.005))
        solution = Solver(knapsack(30, seed)[0], "glpk").solve(search=limits)
        return solution.objective, solution.bound, solution.nodes

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(search, range(6))) == list(map(search, range(6)))
