"""What else can go wrong around a run. Signals are in test_signals.py."""

import dataclasses
import os
import resource
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager
from functools import partial

import duckdb
import psutil
import pytest

import fillplan
from models.core.evaluate import InvalidPlanError
from tasks.report.documents import DOCUMENTS
from tasks.solving.spreading import spread_weeks
from tests.support.commands import Command, abort_in_glpk, invoke, signal_at, wait_until
from tests.support.documents import examples
from tests.support.small_grocer import column, fingerprint, outcomes, plan, query, weeks_shown

pytestmark = pytest.mark.usefixtures("any_plan", "no_documents")

OLD, NEW, NEXT = "2026-W52", "2026-W53", "2027-W01"


def test_a_second_run_waits_for_the_first_and_rolls_from_it(grocer, out):
    arguments = "run", grocer, "--out", out, "--direct", "--week"
    pause = partial(signal_at, "tasks.inputs.extract", signal.SIGSTOP)
    with Command(*arguments, NEW, prepare=pause) as first:
        wait_until(lambda: psutil.Process(first.pid).status() == psutil.STATUS_STOPPED)
        with Command(*arguments, NEXT) as second:
            second.wait_for("Another run is using")
            os.kill(first.pid, signal.SIGCONT)
            assert (first.wait(), second.wait()) == (0, 0)

    assert outcomes(out) == [("published", week) for week in (OLD, NEW, NEXT)]
    runs = query(out, "select run_id, previous_run_id from runs order by started_at")
    assert runs[2][1] == runs[1][0]


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=200m", "tmpfs", disk]
    if subprocess.run(mount, capture_output=True).returncode:
        assert not (os.environ.get("FILLPLAN_CI") and os.geteuid() == 0)
        pytest.skip("needs the right to mount a file system")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


def test_a_full_disk_loses_nothing_wherever_it_strikes(grocer, first_plan, small_disk):
    out = shutil.copytree(first_plan, small_disk / "out")
    store = (out / "fillplan.duckdb").stat().st_size
    ballast = small_disk / "ballast"
    for room in (0, 20_000, store, 2 * store):
        with ballast.open("wb") as file:
            os.posix_fallocate(file.fileno(), 0, shutil.disk_usage(small_disk).free - room)
        result = invoke("run", grocer, "--out", out, "--week", NEW, "--direct")
        assert result.exit_code == 1
        assert "The disk is full" in result.output
        assert weeks_shown(out) == (OLD, OLD)

    ballast.unlink()
    plan(grocer, out, NEW)
    assert weeks_shown(out) == (NEW, NEW)
    causes = column(out, "select error from runs where status = 'failed'")
    assert causes
    assert all("The disk is full" in cause for cause in causes)


@contextmanager
def file_size_limit(size):
    """As `ulimit -f`, but in bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_limit_on_file_size_is_a_full_disk_and_each_run_it_stops_is_listed(grocer, out):
    store = (out / "fillplan.duckdb").stat().st_size
    # The first limit stops publishing, and the second the journal's first note. The others stop
    # a run as it records the failures before it.
    limits = store - 1, 0, 1024, 50_000
    for limit in limits:
        with file_size_limit(limit):
            result = invoke("run", grocer, "--out", out, "--week", NEW, "--direct")
        assert result.exit_code == 1
        assert result.output.splitlines()[-1].count("The disk is full") == 1
    assert weeks_shown(out) == (OLD, OLD)
    assert invoke("runs", "--out", out).stdout.count("The disk is full") == len(limits)

    plan(grocer, out, NEW)

    causes = column(out, "select error from runs where status = 'failed'")
    assert [cause[:16] for cause in causes] == ["The disk is full"] * len(limits)


def test_a_solver_that_aborts_is_a_failed_run(grocer, out, monkeypatch):
    with monkeypatch.context() as patched:
        patched.setattr("models.planning.size_lots", abort_in_glpk)
        with pytest.raises(
            fillplan.RunFailed, match=r"ended unexpectedly.*Abort.*glp_set_row_bnds"
        ):
            plan(grocer, out, NEW)

    assert weeks_shown(out) == (OLD, OLD)
    plan(grocer, out, NEW)
    assert outcomes(out) == [("published", OLD), ("failed", NEW), ("published", NEW)]


def test_an_invalid_plan_is_not_published(grocer, out, monkeypatch):
    def losing_jobs(run, tasks, budget):
        weeks, seconds = spread_weeks(run, tasks, budget)
        return [dataclasses.replace(week, lines=((), ())) for week in weeks], seconds

    monkeypatch.setattr("tasks.steps.spread_weeks", losing_jobs)
    with pytest.raises(InvalidPlanError):
        plan(grocer, out, NEW)

    assert weeks_shown(out) == (OLD, OLD)
    assert "not scheduled" in column(out, "select error from runs where status = 'failed'")[0]


def test_a_document_that_fails_does_not_lose_the_plan(grocer, out, monkeypatch, caplog):
    def half_written(store, run_id, path):
        path.write_text("<html>")
        raise ValueError("out of ink")

    monkeypatch.setitem(DOCUMENTS, "poster.html", half_written)
    plan(grocer, out, NEW)

    assert weeks_shown(out) == (NEW, NEW)
    assert not (out / "latest/poster.html").exists()
    assert "without poster.html. ValueError: out of ink" in caplog.text


@contextmanager
def bi_tool(out, read_only):
    """Another process with the published file open. Gives a function that runs SQL there."""
    program = (
        "import duckdb, sys\n"
        f"db = duckdb.connect(sys.argv[1], read_only={read_only})\n"
        "for sql in sys.stdin: print(db.execute(sql).fetchall(), flush=True)"
    )
    command = [sys.executable, "-c", program, out / "fillplan.duckdb"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as tool:

        def ask(sql):
            print(sql, file=tool.stdin, flush=True)
            return tool.stdout.readline().strip()

        try:
            yield ask
        finally:
            tool.kill()


@pytest.mark.parametrize("read_only", [True, False])
def test_a_tool_that_holds_the_file_keeps_the_old_plan_and_blocks_nothing(grocer, out, read_only):
    with bi_tool(out, read_only) as ask:
        assert OLD in ask("select first_week from latest_runs")
        if not read_only:
            ask("create table notes as select 1")
            assert (out / "fillplan.duckdb.wal").exists()

        plan(grocer, out, NEW)

        assert ask("select min(week) from latest_inventory_projection") == f"[('{OLD}',)]"
        assert weeks_shown(out) == (NEW, NEW)


def test_the_documented_ways_to_reconnect_see_the_new_plan(grocer, out, monkeypatch):
    monkeypatch.chdir(out.parent)
    week, notebook = "select first_week from latest_runs", {}
    with duckdb.connect(out / "fillplan.duckdb", read_only=True):
        plan(grocer, out, NEW)
        assert column(out, week) == [OLD]  # on a second connection

        exec(examples("bi.md", "python")[0], notebook)
        with notebook["db"] as attached:
            assert attached.sql(week).fetchall() == [(NEW,)]
    assert column(out, week) == [NEW]


def test_a_log_left_by_a_crashed_tool_does_not_reach_the_history(grocer, out):
    with bi_tool(out, read_only=False) as ask:
        ask("delete from runs")
    assert (out / "fillplan.duckdb.wal").exists()

    plan(grocer, out, NEW)

    assert outcomes(out) == [("published", OLD), ("published", NEW)]


@pytest.mark.parametrize(
    "harm",
    [
        lambda out: (out / "fillplan.duckdb").unlink(),
        lambda out: (out / "fillplan.duckdb").write_text("not a database"),
        lambda out: shutil.rmtree(out / ".fillplan"),
    ],
    ids=["published file deleted", "published file overwritten", "private folder deleted"],
)
def test_the_history_survives_the_loss_of_either_copy(grocer, out, harm):
    harm(out)

    plan(grocer, out, NEW)

    assert outcomes(out) == [("published", OLD), ("published", NEW)]
    assert column(out, "select previous_run_id is not null from latest_runs") == [True]


def test_republish_brings_back_deleted_files(out):
    (out / "fillplan.duckdb").unlink()
    shutil.rmtree(out / "latest")
    assert "fillplan republish" in invoke("status", "--out", out).output

    assert invoke("republish", "--out", out).exit_code == 0

    assert weeks_shown(out) == (OLD, OLD)
    assert "fillplan republish" not in invoke("status", "--out", out).output


def test_a_file_that_is_no_store_is_not_overwritten(grocer, tmp_path):
    (tmp_path / "fillplan.duckdb").write_text("someone's notes")
    before = fingerprint(tmp_path)

    with pytest.raises(fillplan.RunFailed, match="Nothing was changed"):
        plan(grocer, tmp_path, NEW)

    assert fingerprint(tmp_path) == before
