"""Why a run ended without a plan, in words for the people who watch it."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from fillplan_base.errors import InputRejected, RunFailed, SourceUnavailable, Terminated
from models.core.budget import MethodError

# DuckDB and child processes pass on the system's message but not its number. SQLite has its own.
NO_ROOM = ("No space left", "Disk quota", "File too large", "disk is full", "disk I/O error")
_DISK_IS_FULL = "The disk is full. Free some space, or raise the quota or ulimit -f, and run again."


def is_rejection(error: BaseException) -> bool:
    """Whether the input or the settings are at fault."""
    return isinstance(error, InputRejected | MethodError)


def interruption_behind(error: BaseException | None) -> BaseException | None:
    """The Ctrl-C or SIGTERM that led to the error. DuckDB wraps them in an error of its own."""
    # Prefect has a SIGTERM of its own. Not every BaseException is a signal: a polars panic is one.
    of_prefect = getattr(sys.modules.get("prefect.exceptions"), "TerminationSignal", Terminated)
    while error is not None and not isinstance(error, (KeyboardInterrupt, Terminated, of_prefect)):
        error = error.__cause__ or error.__context__
    return error


def is_foreseen(error: BaseException) -> bool:
    """Whether `cause_of` says all there is to say, so that a traceback would be noise."""
    return (
        is_rejection(error)
        or isinstance(error, RunFailed | SourceUnavailable | OSError)
        or interruption_behind(error) is not None
        or _is_disk_full(error)
    )


def cause_of(error: BaseException) -> str:
    if interruption := interruption_behind(error):
        by_hand = isinstance(interruption, KeyboardInterrupt)
        return "Interrupted by Ctrl-C." if by_hand else "Stopped by SIGTERM."
    if _is_disk_full(error) and _DISK_IS_FULL not in str(error):
        return f"{_DISK_IS_FULL} ({error})"
    return str(error) if is_foreseen(error) else f"{type(error).__name__}: {error}"


@contextmanager
def only_warning(consequence: str) -> Iterator[None]:
    """For work whose failure need not end the run. Ctrl-C and SIGTERM still do."""
    try:
        yield
    except Exception as error:
        if interruption_behind(error):
            raise
        logging.getLogger(__name__).warning("%s %s", consequence, cause_of(error))


def _is_disk_full(error: BaseException) -> bool:
    # A rejection quotes the user's own text, which may say anything.
    return not is_rejection(error) and any(text in str(error) for text in NO_ROOM)
