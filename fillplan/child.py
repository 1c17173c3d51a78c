"""The process in which `fillplan.run` plans."""

import logging
import os
import pickle
import signal
import traceback

from fillplan.launching import logging_to, plan, stop_on_sigterm
from fillplan_base.errors import InputRejected, RunFailed
from fillplan_base.processes import pipe_to_parent, send
from tasks.common.failures import cause_of, interruption_behind
from tasks.runtime.checker_process import checker_process
from tasks.runtime.solver_process import solver_process


class ToCaller(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        # Only text travels, and under a name that none of the caller's loggers has.
        name, text = f"fillplan.{record.name.removeprefix('fillplan.')}", record.getMessage()
        place = record.levelno, record.pathname, record.lineno
        send(pipe_to_parent(), logging.LogRecord(name, *place, text, None, None))


def serve() -> None:
    requests, answers = os.fdopen(os.dup(0), "rb"), pipe_to_parent()
    signal.signal(signal.SIGINT, signal.default_int_handler)  # even if the caller ignores it
    stop_on_sigterm()
    with logging_to(ToCaller()), checker_process(), solver_process():
        while requests.peek(1):
            request = pickle.load(requests)
            try:
                send(answers, plan(*request))
            except (InputRejected, RunFailed) as error:
                send(answers, error)
            except BaseException as error:  # of a class that the caller may be unable to import
                if interruption_behind(error):
                    raise
                failure = RunFailed(cause_of(error))
                failure.add_note(traceback.format_exc())
                send(answers, failure)
