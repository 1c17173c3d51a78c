import signal

import pytest
from polars.exceptions import PanicException
from prefect.exceptions import TerminationSignal

from fillplan_base.errors import Terminated
from tasks.common.failures import cause_of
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


def test_a_panic_is_recorded_at_once_and_as_what_it_is(tmp_path, solver):
    with pytest.raises(PanicException), open_run(tmp_path, lambda: Settings(first_week="2026-W52")):
        raise PanicException("out of range")
    assert query(tmp_path, "select status, error from runs") == [
        ("failed", "PanicException: out of range")
    ]
