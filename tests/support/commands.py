"""Running the command line: in this process, or in a real one of its own that a test can harm."""

import itertools
import multiprocessing
import os
import pkgutil
import signal
import sys
import tempfile
import time
from contextlib import ExitStack
from pathlib import Path
from unittest import mock

from typer.testing import CliRunner

from fillplan import cli
from models.core.budget import Progress
from tasks.runtime.solver_process import SolverProcess
from tests.support.remembered_checks import outcomes, remembered_checks

PATIENCE_SECONDS = 240

_forks = multiprocessing.get_context("forkserver")
_forks.set_forkserver_preload(["tests.support.preloaded"])
_until_exit = ExitStack()


def invoke(*arguments):
    return CliRunner().invoke(cli.app, list(map(str, arguments)), catch_exceptions=False)


class Command:
    """`fillplan ARGUMENTS` in its own process, after `prepare()` has been called there.

    It solves in that process too, which is quicker, unless the test is about the `solver_process`.
    """

    def __init__(self, *arguments, prepare=None, solver_process=False):
        self._log = tempfile.NamedTemporaryFile()  # noqa: SIM115
        arguments = [list(map(str, arguments)), self._log.name, prepare, outcomes, solver_process]
        self._process = _forks.Process(target=_main, args=arguments)

    def __enter__(self):
        self._process.start()
        self.pid = self._process.pid
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.join()

    @property
    def output(self):
        return Path(self._log.name).read_text()

    def wait(self):
        self._process.join(PATIENCE_SECONDS)
        return self._process.exitcode

    def wait_for(self, text):
        wait_until(lambda: text in self.output or not self._process.is_alive())
        assert text in self.output


def _main(arguments, log, prepare, checked, solver_process):
    os.setsid()
    outcomes.update(checked)
    remembered_checks().start()
    descriptor = os.open(log, os.O_WRONLY | os.O_APPEND)
    for stream in (1, 2):
        os.dup2(descriptor, stream)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if not solver_process:
        _solve_in_this_process()
    if prepare:
        prepare()
    sys.argv[1:] = arguments
    cli.main()


def _solve_in_this_process():
    mock.patch.multiple(
        SolverProcess,
        start=lambda _: None,
        call=lambda _, function, *arguments: function(*arguments),
        solve=lambda _, solve, *data, budget, in_thread=False: solve(*data, budget),
    ).start()


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


def signal_at(function, number):
    """Have this process send itself a signal as it calls the function of that dotted name."""
    original = pkgutil.resolve_name(function)

    def signalling(*args, **kwargs):
        os.kill(os.getpid(), number)
        return original(*args, **kwargs)

    mock.patch(function, signalling).start()


def size_lots_for_ever():
    mock.patch("models.planning.size_lots", _spin).start()


def spin_under_prefect(url):
    from prefect.settings import PREFECT_API_URL, temporary_settings

    _until_exit.enter_context(temporary_settings({PREFECT_API_URL: url}))
    size_lots_for_ever()


def _spin(problem, methods, budget):
    budget.report(Progress(f"spinning in process {os.getpid()}.", 0))
    sum(itertools.repeat(0))  # Like compiled code, this never looks for a signal.


def abort_in_glpk(*_, **__):
    import swiglpk

    swiglpk.glp_set_row_bnds(swiglpk.glp_create_prob(), 7, swiglpk.GLP_FR, 0, 0)
