"""Calling functions in a child process that can be stopped at once and never outlives its parent.

multiprocessing will not do. It runs the user's script again to start a child, and it cannot say
what a child that aborted wrote last.
"""

import ctypes
import gc
import itertools
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from functools import partial
from typing import IO, Any

from fillplan_base.errors import InputRejected, RunFailed
from fillplan_base.packages import prefer_own_packages

# In the child: the function that sends a message to whoever waits for the current call.
tell_caller: ContextVar[Callable[[object], None]] = ContextVar("tell_caller")


class Call:
    """A call that is under way. Its replies are any number of messages, and then its result."""

    def __init__(self) -> None:
        self.replies = queue.SimpleQueue[bytes]()
        self.has_ended = False

    def next_reply(self, timeout: float | None = None) -> Any:
        """Raises what the function raised, RunFailed if the child died, or else `queue.Empty`."""
        kind, content = pickle.loads(self.replies.get(timeout=timeout))
        self.has_ended = kind != "message"
        if kind == "error":
            raise content
        return content

    def result(self, on_message: Callable = print, timeout: float | None = None) -> Any:
        """Wait for the result. The timeout starts again with each message."""
        reply = self.next_reply(timeout)
        while not self.has_ended:
            on_message(reply)
            reply = self.next_reply(timeout)
        return reply


class ChildProcess:
    """A new Python with this one's path. On Linux it dies with the thread that started it.

    `if_it_dies` is the message for users, with `{}` for the exit status and the last output.
    """

    def __init__(self, if_it_dies: str, env: Mapping[str, str] = {}) -> None:
        program = (
            f"import sys; sys.path[:] = {list(map(str, sys.path))!r}\n"
            f"import {__name__} as own; own.serve({os.getpid()})"
        )
        output = tempfile.TemporaryFile()  # noqa: SIM115 (the listener closes it)
        self.process = subprocess.Popen(
            [sys.executable, "-c", program],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=output,
            env={**os.environ, **env},
            start_new_session=True,  # Ctrl-C reaches only the parent, which decides what happens.
        )
        self._calls: dict[int, Call] = {}
        self._numbers = itertools.count()
        self._last_reply: bytes | None = None
        threading.Thread(target=self._listen, args=(output, if_it_dies), daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self._last_reply is None and self.process.poll() is None

    def submit(self, function: Callable | str, *arguments: object, in_thread: bool = False) -> Call:
        """Start a function, or "module:function". Calls take turns unless they are `in_thread`."""
        number = next(self._numbers)
        call = self._calls[number] = Call()
        with suppress(OSError, ValueError):  # If the pipe is closed, the reply says why.
            _send(self.process.stdin, (number, in_thread, pickle.dumps((function, arguments))))
        if self._last_reply:
            call.replies.put(self._last_reply)
        return call

    def stop(self, patience: float = 0) -> None:
        """Kill the child and all that it started, unless it ends within `patience` seconds."""
        if patience:
            self.submit(sys.exit)
            with suppress(subprocess.TimeoutExpired):
                self.process.wait(patience)
        if os.name == "posix" and self.process.returncode is None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()

    def _listen(self, output: IO[bytes], if_it_dies: str) -> None:
        """Hand each reply to its call. Once the child has ended, fail the calls that are left."""
        assert self.process.stdout
        # Leaving the `with` closes the pipes, and waits for the exit status.
        with suppress(EOFError, OSError, pickle.UnpicklingError), self.process:
            while True:
                number, is_last, reply = pickle.load(self.process.stdout)
                (self._calls.pop(number) if is_last else self._calls[number]).replies.put(reply)
        with output:
            failure = RunFailed(if_it_dies.format(_how_it_ended(self.process.wait(), output)))
        self._last_reply = pickle.dumps(("error", failure))
        for call in list(self._calls.values()):
            call.replies.put(self._last_reply)


def _how_it_ended(code: int, output: IO[bytes]) -> str:
    ending = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit status {code}"
    output.seek(0)
    last_lines = output.read().decode(errors="replace").strip().splitlines()[-3:]
    return ": ".join(filter(None, [ending, " ".join(last_lines)]))


def _send(pipe: Any, message: object) -> None:
    pipe.write(pickle.dumps(message))  # in one write, which threads cannot interleave
    pipe.flush()


def collect_garbage_rarely() -> None:
    """Python's default, every 700 objects, makes importing and compiling a quarter slower."""
    gc.set_threshold(100_000)


def serve(parent: int) -> None:
    """The child's main function."""
    _die_with(parent)
    collect_garbage_rarely()
    prefer_own_packages()
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What libraries print must not end up among the replies.
    while requests.peek(1):
        number, in_thread, request = pickle.load(requests)
        if in_thread:
            threading.Thread(target=_answer, args=(request, number, replies)).start()
        else:
            _answer(request, number, replies)


def _answer(request: bytes, number: int, replies: IO[bytes]) -> None:
    def reply(kind: str, content: object) -> None:
        _send(replies, (number, kind != "message", pickle.dumps((kind, content))))

    tell_caller.set(partial(reply, "message"))
    try:
        named, arguments = pickle.loads(request)
        function = pkgutil.resolve_name(named) if isinstance(named, str) else named
        reply("result", function(*arguments))
    except Exception as error:
        try:
            failure = pickle.loads(pickle.dumps(error))
        except Exception:  # Not every exception survives pickling, and none keeps its traceback.
            failure = RuntimeError(f"{type(error).__name__}: {error}")
        if not isinstance(error, InputRejected):
            failure.add_note("".join(traceback.format_exception(error)))
        reply("error", failure)


def _die_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.2)
        os._exit(1)

    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()
    if sys.platform == "linux":
        # The kernel's own watch works even while compiled code holds the interpreter.
        set_parent_death_signal = 1
        ctypes.CDLL(None).prctl(set_parent_death_signal, signal.SIGKILL)
