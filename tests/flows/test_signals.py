"""A run that is killed leaves the old plan or the new one, and the next run needs no hand."""

import os
import re
import signal
from functools import partial
from pathlib import Path

import pytest

from tests.support.commands import Command, invoke, signal_at, size_lots_for_ever, wait_until
from tests.support.small_grocer import column, outcomes, plan, weeks_shown

pytestmark = pytest.mark.usefixtures("any_plan", "no_documents")

OLD, NEW, NEXT = "2026-W52", "2026-W53", "2027-W01"

BEFORE_THE_SWAP = {
    "reading the input": "tasks.inputs.extract",
    "carrying over": "tasks.preparing.carry_over_plan",
    "sizing lots": "tasks.steps.logged",
    "scheduling": "tasks.steps.spread_weeks",
    "building the tables": "tasks.steps.build_marts",
    "publishing": "tasks.store.history.add_plan",
}


def run_until_signalled(grocer, out, function, number):
    arguments = "run", grocer, "--out", out, "--week", NEW, "--direct"
    with Command(*arguments, prepare=partial(signal_at, function, number)) as command:
        assert command.wait() == (1 if number == signal.SIGTERM else -number), command.output
        assert "Traceback" not in command.output


def assert_next_run_succeeds(grocer, out, *statuses):
    plan(grocer, out, NEXT)
    assert weeks_shown(out) == (NEXT, NEXT)
    signalled = [(status, NEW) for status in statuses]
    assert outcomes(out) == [("published", OLD), *signalled, ("published", NEXT)]
    planned = column(out, "select run_id from runs where status = 'published' order by all")
    assert column(out, "select run_id from kpi_run order by all") == planned
    assert not list((out / ".fillplan").glob("*/*"))


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_at_any_stage_before_the_swap_leaves_the_old_plan(grocer, out, number):
    causes = []
    for stage, function in BEFORE_THE_SWAP.items():
        run_until_signalled(grocer, out, function, number)

        assert weeks_shown(out) == (OLD, OLD)
        causes.append(f"Killed while {stage}" if number == signal.SIGKILL else "Stopped by SIGTERM")
        assert causes[-1] in invoke("runs", "--out", out, "--last", 1).output

    assert_next_run_succeeds(grocer, out, *["failed"] * len(causes))
    recorded = column(out, "select error from runs where status = 'failed' order by started_at")
    assert all(map(str.startswith, recorded, causes))


@pytest.mark.parametrize(
    ("function", "number", "shown", "status"),
    [
        ("tasks.store.files.sync", signal.SIGKILL, (OLD, OLD), "failed"),
        ("tasks.store.files.replace_folder", signal.SIGKILL, (OLD, OLD), "published"),
        ("tasks.store.files.replace_database", signal.SIGKILL, (OLD, NEW), "published"),
        ("tasks.runs.journal.Journal.discard", signal.SIGKILL, (NEW, NEW), "published"),
        ("tasks.store.files.replace_database", signal.SIGTERM, (NEW, NEW), "published"),
    ],
)
def test_a_signal_during_the_swap_tears_nothing(grocer, out, function, number, shown, status):
    run_until_signalled(grocer, out, function, number)

    assert weeks_shown(out) == shown
    is_behind = OLD in shown and status == "published"
    assert ("fillplan republish" in invoke("status", "--out", out).output) == is_behind
    assert_next_run_succeeds(grocer, out, status)


def is_running(pid):
    try:
        os.kill(pid, 0)
        return ") Z" not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL], ids=lambda number: number.name)
def test_a_signal_does_not_wait_for_the_solve_and_takes_the_solver_with_it(grocer, out, number):
    arguments = "run", grocer, "--out", out, "--week", NEW, "--direct"
    with Command(*arguments, prepare=size_lots_for_ever, solver_process=True) as command:
        command.wait_for("spinning")
        solver = int(re.search(r"process (\d+)\.", command.output)[1])
        assert re.search(f"{NEW} +running", invoke("runs", "--out", out).output)

        os.killpg(command.pid, number)  # A terminal sends Ctrl-C to the whole group.
        status = command.wait()  # The solver spins for ever, so an end is one that did not wait.

    wait_until(lambda: not is_running(solver))
    if number == signal.SIGINT:
        assert status == 1
        assert command.output.endswith("Interrupted by Ctrl-C.\n")
    assert weeks_shown(out) == (OLD, OLD)
    assert_next_run_succeeds(grocer, out, "failed")
