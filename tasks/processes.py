"""Child processes that stop when they are told to, and never outlive their parent."""

import contextlib
import ctypes
import gc
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping
from typing import IO, Any


def start_child(
    main: Callable[..., None], *arguments: str, env: Mapping[str, str] = {}, **streams: Any
) -> "subprocess.Popen[bytes]":
    """Call `main(*arguments)` in a new Python, which sees the modules that this one sees.

    multiprocessing would run the user's script again to get there. The child has a session of its
    own, so that Ctrl-C reaches the parent alone and the parent decides what happens.
    """
    program = (
        f"import sys; sys.path[:] = {sys.path!r}\n"
        f"import {__name__} as own; own.die_with({os.getpid()}); own.collect_rarely()\n"
        f"from {main.__module__} import {main.__name__} as main; main(*sys.argv[1:])"
    )
    return subprocess.Popen(
        [sys.executable, "-c", program, *arguments],
        env={**os.environ, **env},
        start_new_session=True,
        **streams,
    )


def collect_rarely() -> None:
    """Looking for garbage every 700 objects makes importing and compiling a quarter slower."""
    gc.set_threshold(100_000)


def die_with(parent: int) -> None:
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


def kill_child(child: "subprocess.Popen[bytes]") -> None:
    """End the child and whatever it started."""
    if os.name == "posix" and child.returncode is None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    child.kill()
    child.wait()


def how_it_ended(child: "subprocess.Popen[bytes]", output: IO[bytes]) -> str:
    """The signal or exit status, and the last lines that the child wrote to `output`."""
    code = child.wait()
    ending = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
    output.seek(0)
    last_lines = output.read().decode(errors="replace").strip().splitlines()[-3:]
    return ": ".join(filter(None, [ending, " ".join(last_lines)]))
