"""Swapping files and folders so that a reader, or a crash, meets the old or the new."""

import ctypes
import os
import shutil
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fillplan_base.errors import RunFailed


def sync(*paths: Path) -> None:
    """Get these onto the disk, or a power cut could keep a rename and lose the contents."""
    for path in paths:
        if path.is_file() or os.name == "posix":  # Windows cannot open a folder.
            descriptor = os.open(path, os.O_RDWR if path.is_file() else os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


@contextmanager
def signals_held() -> Iterator[None]:
    """Put off Ctrl-C and SIGTERM until the block ends."""
    if threading.current_thread() is not threading.main_thread():
        yield  # Python handles signals in the main thread only.
        return
    held: list[int] = []
    handlers = {
        number: signal.signal(number, lambda number, _: held.append(number))
        for number in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if held:
            signal.raise_signal(held[0])


def replace_database(new: Path, target: Path) -> None:
    try:
        if target.exists():
            shutil.copymode(target, new)
        # A BI tool's write-ahead log belongs to the old file, and would corrupt the new one.
        for stale in target.parent.glob(f"{target.name}.wal*"):
            stale.unlink(missing_ok=True)
        new.replace(target)
    except PermissionError as error:
        raise RunFailed(
            f"Cannot replace {target}: {error.strerror}. The run is safe in the history. "
            "Close the program that has the file open, then run `fillplan republish`."
        ) from error


def replace_folder(new: Path, target: Path) -> None:
    """Put `new` at `target`. The old folder ends up beside `new`, for the caller to remove."""
    if target.exists():
        shutil.copymode(target, new)
        if _exchange(new, target):
            return
        target.replace(new.with_name(f"{new.name}.old"))
    new.replace(target)


def _exchange(one: Path, other: Path) -> bool:
    """Swap two paths in one step, where the system and the file system can."""
    if sys.platform != "linux":
        return False
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    at_cwd, exchange = -100, 2
    paths = at_cwd, bytes(one), at_cwd, bytes(other)
    return renameat2 is not None and renameat2(*paths, exchange) == 0
