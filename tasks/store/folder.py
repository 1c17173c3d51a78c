"""Where things are in an output folder, and the lock that gives one run at a time the use of it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from fillplan_base.errors import RunFailed

log = logging.getLogger(__name__)

LOCK_WAIT_SECONDS = 3600


class OutputFolder:
    def __init__(self, root: Path) -> None:
        self.root = root.expanduser().absolute()
        self.published = self.root / "fillplan.duckdb"
        self.latest = self.root / "latest"
        self.backups = self.root / "backups"
        self.private = self.root / ".fillplan"
        # The published file is a copy of this one, which no BI tool locks, alters or deletes.
        self.history = self.private / "history.duckdb"
        self.runs = self.private / "runs"  # a folder for each run that is not in the history yet
        self.next = self.private / "next"  # files being built, to be swapped in

    def is_in_use(self) -> bool:
        try:
            with FileLock(self.private / "lock", blocking=False):
                return False
        except Timeout:
            return True
        except OSError:
            return False  # Someone who may only read the folder cannot tell.

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other run. The system frees the lock of a process that dies."""
        lock = FileLock(self.private / "lock")
        try:
            self.private.mkdir(parents=True, exist_ok=True)
            if self.is_in_use():
                log.info("Another run is using %s. Waiting for it to end.", self.root)
            holding = lock.acquire(timeout=LOCK_WAIT_SECONDS)
        except Timeout:
            raise RunFailed(
                f"Another run has been using {self.root} for over an hour. Stop it or wait."
            ) from None
        except OSError as error:
            raise RunFailed(
                f"Cannot use {self.root} as the output folder: {error.strerror}."
            ) from error
        with holding:
            yield
