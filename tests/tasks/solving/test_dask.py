"""A real scheduler and two workers. The tests run in order, and the later ones kill the workers."""

import logging
import os
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from operator import attrgetter
from types import SimpleNamespace

import psutil
import pytest

from models import planning
from models.core.budget import Budget
from models.methods import Methods
from models.what_if.replanning import Policy, replan_weekly
from tasks.settings import Settings
from tasks.solving.cluster import can_report
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tests.models.cases import grocer as grocer_problem
from tests.support.commands import invoke, wait_until
from tests.support.dask_cluster import dask_cluster
from tests.support.prefect_server import call
from tests.support.small_grocer import plan, query

pytestmark = pytest.mark.server

BUDGET = Budget(target_gap=0.02, seed=7)
SEED = SolveRequest("seed", attrgetter("seed"), budget=BUDGET)
SCHEDULE = "select * exclude (run_id) from latest_schedule order by all"
SCENARIOS = """scenario = [
    { name = "more", demand = { factor = 1.5 } },
    { name = "less", demand = { factor = 0.5 } },
    { name = "shut", hours = { sites = "North", hours = 0 } },
]"""


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with dask_cluster(tmp_path_factory.mktemp("dask")) as running:
        yield running


def run_with(solver, **settings):
    """As much of a run as `spread` uses."""
    return SimpleNamespace(solver=solver, settings=Settings(**settings))


def solver_of(cluster, name):
    [solver] = cluster.workers[name].children()
    return solver


def kill_in_mid_solve(cluster, name):
    """The worker's solver must have been suspended, so that it cannot finish first."""
    solver = solver_of(cluster, name)
    wait_until(lambda: cluster.is_busy(name))
    cluster.workers[name].kill()
    wait_until(lambda: not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE)


def test_both_workers_schedule_weeks_as_this_machine_does(
    cluster, grocer, first_plan, tmp_path, caplog
):
    caplog.set_level(logging.INFO, "tasks")

    plan(grocer, tmp_path, "2026-W52", dask_scheduler=cluster.address)

    assert query(tmp_path, SCHEDULE) == query(first_plan, SCHEDULE)
    assert "Solving on this machine" not in caplog.text
    assert all(worker.children() for worker in cluster.workers.values())


def test_results_and_refusals_are_those_of_this_machine(cluster, solver, caplog):
    caplog.set_level(logging.INFO, "tasks")
    problem = grocer_problem(1, products=8, weeks=6, schedule_objective="makespan")
    policy = Policy(problem, 4, Methods("woi"))
    requests = [
        SolveRequest("plan", planning.solve, problem, Methods("decomposition"), budget=BUDGET),
        SolveRequest("replan", replan_weekly, policy, problem.demand[:, :3], budget=BUDGET),
        SolveRequest(
            "refuse", planning.solve, problem, Methods("woi", "column_generation"), budget=BUDGET
        ),
    ]

    def figures(**settings):
        solution, replans, refusal = spread(run_with(solver, **settings), requests)
        plans = [solution.scheduled.plan, *(replan.plan for replan in replans)]
        return [(plan.fills.tolist(), plan.lines) for plan in plans], repr(refusal)

    assert figures(dask_scheduler=cluster.address) == figures()
    assert caplog.text.count("finished on Dask") == 3


def test_workers_with_another_version_get_nothing(cluster, solver, monkeypatch, caplog):
    monkeypatch.setattr("tasks.solving.cluster.version", lambda name: str(os.getpid()))

    assert spread(run_with(solver, dask_scheduler=cluster.address), [SEED]) == [7]

    assert f"does not have fillplan {os.getpid()}. Solving on this machine." in caplog.text


def test_a_flow_survives_a_worker_that_is_killed(cluster, grocer, tmp_path):
    (tmp_path / "what-if.toml").write_text(SCENARIOS)
    command = ["scenarios", grocer, tmp_path / "what-if.toml", "--week=2026-W52"]
    command += ["--set=target_gap=0.2"]
    invoke(*command, "--direct", "--out", tmp_path / "here")
    solver_of(cluster, "worker-0").suspend()

    with ThreadPoolExecutor() as threads:
        killing = threads.submit(kill_in_mid_solve, cluster, "worker-0")
        home = {"PREFECT_HOME": str(tmp_path / "prefect")}
        on_dask = f"--set=dask_scheduler={cluster.address}"
        done = call("fillplan", *command, "--out", tmp_path / "there", on_dask, env=home)
        assert done.returncode == 0, done.stdout
        killing.result()

    assert done.stdout.count("finished on Dask") == 4, done.stdout
    sql = "select * exclude (run_id) from scenario_schedule order by all"
    assert query(tmp_path / "there", sql) == query(tmp_path / "here", sql)
    with closing(sqlite3.connect(tmp_path / "prefect" / "prefect.db")) as db:
        tasks = db.execute("select name, state_name from task_run where name like 'Plan %'")
        names = ("base", "less", "more", "shut")
        assert sorted(tasks) == [(f"Plan {name}", "Completed") for name in names]


def test_with_the_last_worker_killed_this_machine_takes_over(cluster, solver, caplog):
    solver_of(cluster, "worker-1").suspend()
    run = run_with(solver, dask_scheduler=cluster.address, dask_timeout=3)

    with ThreadPoolExecutor() as threads:
        killing = threads.submit(kill_in_mid_solve, cluster, "worker-1")
        assert spread(run, [SEED]) == [7]
        killing.result()

    assert "it has had no worker for 3 s. Solving on this machine." in caplog.text


def test_with_no_scheduler_this_machine_takes_over(solver, caplog):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        assert spread(run_with(solver, dask_scheduler=address, dask_timeout=0.2), [SEED]) == [7]

    assert f"Dask at {address} is of no use" in caplog.text


def test_only_workers_that_can_reach_prefect_report_to_it():
    near, far = "tcp://127.0.0.1:1", "tcp://worker.invalid:1"

    assert can_report([near], "http://127.0.0.1:4200/api")
    assert can_report([near, far], "http://prefect.invalid/api")
    assert not can_report([near, far], "http://127.0.0.1:4200/api")
