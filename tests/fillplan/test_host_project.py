"""fillplan in a project that has its own `flows`, `tasks` and `models`, as Prefect users do."""

import json
import os
import re
import signal
import sqlite3
from contextlib import closing

import psutil
import pytest

from tests.support.checkout import ROOT
from tests.support.commands import PATIENCE_SECONDS, invoke, wait_until
from tests.support.prefect_server import call, started
from tests.support.small_grocer import column, outcomes, write_small_grocer

pytestmark = pytest.mark.slow

QUICK = {"target_gap": 1}
STATE_OF_THE_HOST = f"""
import datetime, enum, json, logging, os, pathlib, pickle, sys
import numpy
import great_expectations as gx
from great_expectations.data_context.data_context.context_factory import project_manager
import fillplan
import flows.weekly, models, tasks

logging.basicConfig(filename="host.log", level=logging.INFO, format="%(name)s %(message)s")
context = gx.get_context(mode="ephemeral")

def state():
    loggers = [logging.root, *map(logging.getLogger, ("tasks", "fillplan", "prefect"))]
    logs = [(logger.level, list(logger.handlers), list(logger.filters)) for logger in loggers]
    return logs, dict(os.environ), project_manager._project, "prefect" in sys.modules

sys.path.append(pathlib.Path("a Path, as scripts often add"))
Solver = enum.StrEnum("Solver", ["glpk"])
settings = {QUICK} | {{"solver": Solver.glpk, "seed": numpy.int64(3)}}
settings["first_week"] = datetime.date(2026, 12, 21)
before, found = state(), {{}}
summary = fillplan.run("input", "out", settings=settings, direct=True)
found["summary"] = type(pickle.loads(pickle.dumps(summary))) is fillplan.Summary, summary.first_week
for given, out, error in (
    ("nowhere", "out", fillplan.InputRejected), ("input", "tasks.py", fillplan.RunFailed)
):
    try:
        fillplan.run(given, out, direct=True)
    except error as raised:
        found[error.__name__] = str(raised)
found["is_unchanged"] = state() == before and project_manager._project is context
found["own"] = [flows.weekly.OWNER, models.OWNER, tasks.OWNER]
print(json.dumps(found))
"""


@pytest.fixture
def project(tmp_path):
    """Its flows/ has no __init__.py, so a regular package anywhere on the path would hide it."""
    (tmp_path / "flows").mkdir()
    for name in ("flows/weekly.py", "tasks.py", "models.py"):
        (tmp_path / name).write_text('OWNER = "host"\n')
    write_small_grocer(tmp_path / "input")
    return tmp_path


def run_script(project, text, env=None):
    (project / "script.py").write_text(text)
    done = call("python", "script.py", env=env or {}, cwd=project)
    assert done.returncode == 0, done.stdout
    return done.stdout


def test_run_plans_and_leaves_the_hosts_modules_logging_and_context(project):
    found = json.loads(run_script(project, STATE_OF_THE_HOST).splitlines()[-1])

    assert found["summary"] == [True, "2026-W52"]
    assert "nowhere" in found["InputRejected"]
    assert "as the output folder" in found["RunFailed"]
    assert (found["is_unchanged"], found["own"]) == (True, ["host"] * 3)
    assert [status for status, _ in outcomes(project / "out")] == ["published", "rejected"]
    log = (project / "host.log").read_text()
    assert re.search(r"^fillplan\.\S+ Sizing lots: 3 products", log, re.MULTILINE)


def test_the_command_takes_its_own_packages_and_a_direct_run_loads_no_prefect(project):
    (project / "flows" / "__init__.py").write_text("raise ImportError('the host was imported')")
    arguments = "run", "input", "--week=2026-W52", "--set=target_gap=1", "--direct"
    env = {"PYTHONPATH": f".{os.pathsep}{ROOT}", "PYTHONPROFILEIMPORTTIME": "1"}

    done = call("python", "-m", "fillplan", *arguments, env=env, cwd=project)

    assert done.returncode == 0, done.stdout
    assert outcomes(project / "out") == [("published", "2026-W52")]
    assert "The input passed" in done.stdout
    imported = {line.rpartition("|")[2].strip() for line in done.stdout.splitlines()}
    assert "polars" in imported
    assert "prefect" not in imported


@pytest.mark.parametrize("victim", ["caller", "planner"])
def test_ctrl_c_or_a_killed_planner_ends_the_call_and_leaves_no_process(project, victim):
    script = """
import signal, fillplan
signal.signal(signal.SIGINT, signal.default_int_handler)
fillplan.run("input", "out", week="2026-W52", direct=True)
"""
    settings = 'database = "../erp.db"', 'tables.forecast.query = "select * from t"'
    (project / "input" / "fillplan.toml").write_text(
        "\n".join([*settings, "database_retries = 20"])
    )
    log = project / "caller.log"
    with closing(sqlite3.connect(project / "erp.db")) as lock:
        lock.executescript("create table t (x); begin exclusive")  # so that the run waits
        with started("python", "-c", script, env={}, log=log) as caller:
            wait_until(lambda: "Trying again" in log.read_text() or caller.poll() is not None)
            children = psutil.Process(caller.pid).children(recursive=True)
            if victim == "caller":
                caller.send_signal(signal.SIGINT)
            else:
                children[0].kill()
            assert caller.wait(PATIENCE_SECONDS) != 0

    ending, cause = {
        "caller": ("KeyboardInterrupt", "Interrupted by Ctrl-C"),
        "planner": ("RunFailed: The run ended unexpectedly (signal 9", "Killed while reading"),
    }[victim]
    assert ending in log.read_text().splitlines()[-1]
    assert cause in invoke("runs", "--out", project / "out").output
    wait_until(lambda: all(not p.is_running() or p.status() == "zombie" for p in children))


def test_calls_share_a_process_until_the_folder_changes(project):
    script = """
import os, fillplan, psutil

def planners(given):
    try:
        fillplan.run(given, "out", direct=True)
    except fillplan.InputRejected as rejected:
        assert os.path.abspath(given) in str(rejected), rejected
    return [child.pid for child in psutil.Process().children()]

first, again = planners("a"), planners("b")
os.chdir("flows")
moved = planners("c")
print(len(first), first == again, len(moved), first == moved)
"""
    assert run_script(project, script).splitlines()[-1] == "1 True 1 False"


@pytest.mark.server
def test_called_from_a_flow_it_is_a_subflow(project):
    script = f"""
import fillplan, tasks
from prefect import flow

@flow
def mine():
    return fillplan.run("input", "out", week="2026-W52", settings={QUICK}).first_week

print(mine(), tasks.OWNER)
"""
    home = project / "prefect"
    env = {"PREFECT_HOME": str(home), "PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "200"}
    env["PREFECT_SERVER_EPHEMERAL_ENABLED"] = "true"

    assert "2026-W52 host" in run_script(project, script, env)

    [flow_run_id] = column(project / "out", "select flow_run_id from runs")
    parent = """
        select flow.name from flow_run as own
        join task_run on task_run.id = own.parent_task_run_id
        join flow_run as parent on parent.id = task_run.flow_run_id
        join flow on flow.id = parent.flow_id where own.id = ?
    """
    with closing(sqlite3.connect(home / "prefect.db")) as db:
        assert db.execute(parent, [flow_run_id]).fetchall() == [("mine",)]
