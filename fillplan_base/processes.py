"""Child processes that stop when they are told to, and never outlive their parent."""

import contextlib
import ctypes
import gc
import os
import pickle
import pkgutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Mapping
from functools import cache
from typing import IO, Any

from fillplan_base.importing import defer_unused_imports
from fillplan_base.packages import prefer_own_packages

Child = subprocess.Popen[bytes]


def start_child(main: str, *arguments: str, env: Mapping[str, str] = {}, **streams: Any) -> Child:
    """Call `module:function` in a new Python, which has this one's path and fillplan's packages.

    multiprocessing would run the user's script again to get there. The child has a session of its
    own, so that Ctrl-C reaches the parent alone and the parent decides what happens.
    """
    program = (
        f"import sys; sys.path[:] = {list(map(str, sys.path))!r}\n"
        f"import {__name__} as own; own.begin_child({os.getpid()}, {main!r})"
    )
    return subprocess.Popen(
        [sys.executable, "-c", program, *arguments],
        env={**os.environ, **env},
        start_new_session=True,
        **streams,
    )


def begin_child(parent: int, main: str) -> None:
    _die_with(parent)
    collect_rarely()
    defer_unused_imports()
    prefer_own_packages()
    pkgutil.resolve_name(main)(*sys.argv[1:])


@cache
def pipe_to_parent() -> IO[bytes]:
    """A child's standard output, for messages alone. What libraries print goes to its errors."""
    pipe = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return pipe


def send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    pipe.write(pickle.dumps(message))  # in one write, which threads cannot interleave
    pipe.flush()


def collect_rarely() -> None:
    """Looking for garbage every 700 objects makes importing and compiling a quarter slower."""
    gc.set_threshold(100_000)


def _die_with(parent: int) -> None:
    if sys.platform == "linux":
        # The kernel does it, so it works even while compiled code holds the interpreter.
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    elif os.name == "posix":
        threading.Thread(target=_watch, args=(parent,), daemon=True).start()


def _watch(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.2)
    os._exit(1)


def kill_child(child: Child) -> None:
    """End the child and whatever it started."""
    if os.name == "posix" and child.returncode is None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def how_it_ended(child: Child, output: IO[bytes]) -> str:
    """The signal or exit status, and the last lines that the child wrote to `output`."""
    code = child.wait()
    ending = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
    output.seek(0)
    last_lines = output.read().decode(errors="replace").strip().splitlines()[-3:]
    return ": ".join(filter(None, [ending, " ".join(last_lines)]))
