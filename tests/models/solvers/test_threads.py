import time
from concurrent.futures import ThreadPoolExecutor

from models.solvers import MipOptions, Solver, glpk
from tests.models.solvers.test_solver import knapsack


def test_glpk_searches_in_two_threads_keep_their_own_limits_and_bounds(monkeypatch):
    read = glpk._SearchWatcher._read

    def read_after_a_pause(watcher, line):
        if ">>>>>" in line:  # a better solution: hand over to the other thread in mid-search
            time.sleep(0.005)
        read(watcher, line)

    monkeypatch.setattr(glpk._SearchWatcher, "_read", read_after_a_pause)

    def search(seed):
        solution = Solver(knapsack(30, seed)[0], "glpk").solve(options=MipOptions(node_limit=200))
        return solution.objective, solution.bound, solution.nodes

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(search, range(6))) == list(map(search, range(6)))
