import signal

import duckdb
import pytest
from polars.exceptions import PanicException
from prefect.exceptions import TerminationSignal

from fillplan_base.errors import InputRejected, RunFailed, Terminated
from tasks.common.failures import cause_of, is_foreseen
from tasks.runs.run import open_run
from tasks.settings import Settings
from tests.support.small_grocer import query


@pytest.mark.parametrize(
    ("behind", "cause"),
    [
        (KeyboardInterrupt(), "Interrupted by Ctrl-C."),
        (Terminated(), "Stopped by SIGTERM."),
        (TerminationSignal(signal.SIGTERM), "Stopped by SIGTERM."),
        (PanicException("out of range"), "RuntimeError: wrapped"),
        (SystemExit(1), "RuntimeError: wrapped"),
    ],
)
def test_only_a_signal_is_called_one(behind, cause):
    error = RuntimeError("wrapped")
    error.__context__ = behind
    assert cause_of(error) == cause


@pytest.mark.parametrize(
    "error",
    [
        duckdb.TransactionException('Could not write file "work.duckdb.wal": File too large'),
        RunFailed("The solver ended unexpectedly (OSError: [Errno 122] Disk quota exceeded)."),
        RunFailed("Prefect's server did not start (database or disk is full)."),
    ],
)
def test_a_full_disk_is_named_once_whoever_reports_it(error):
    cause = cause_of(error)
    assert is_foreseen(error)
    assert cause.startswith("The disk is full")
    assert cause_of(RunFailed(cause)) == cause


def test_a_cell_that_speaks_of_a_full_disk_is_only_a_cell():
    assert "disk is full" not in cause_of(InputRejected('"File too large" is no number.'))


def test_a_panic_is_recorded_at_once_and_as_what_it_is(tmp_path):
    with pytest.raises(PanicException), open_run(tmp_path, lambda: Settings(first_week="2026-W52")):
        raise PanicException("out of range")
    assert query(tmp_path, "select status, error from runs") == [
        ("failed", "PanicException: out of range")
    ]
