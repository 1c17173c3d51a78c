"""What a method may spend, when it may stop, and how it reports on the way."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from time import perf_counter
from typing import Literal

SolverName = Literal["glpk", "highs"]


class MethodError(Exception):
    """A method cannot solve this problem. The message says why and what to use instead."""


class OutOfTimeError(Exception):
    """The time limit passed in the middle of a search."""


@dataclass(frozen=True)
class Progress:
    """One moment of a solve. `objective` and `bound` are the best so far, if there are any."""

    stage: str
    seconds: float
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@dataclass(frozen=True)
class Budget:
    """Methods stop on counted work, so runs repeat; `time_limit` only cuts that work short."""

    time_limit: float = 300.0
    target_gap: float = 0.001
    seed: int = 0
    solver: SolverName = "glpk"
    threads: int = field(default_factory=available_cores)
    on_progress: Callable[[Progress], None] | None = None

    def report(self, progress: Progress) -> None:
        if self.on_progress is not None:
            self.on_progress(progress)


class Clock:
    """Counts down a time limit from the moment it is made."""

    def __init__(self, time_limit: float) -> None:
        self.time_limit = time_limit
        self._started = perf_counter()

    @property
    def elapsed(self) -> float:
        return perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def expired(self) -> bool:
        return self.elapsed >= self.time_limit

    def check(self) -> None:
        if self.expired:
            raise OutOfTimeError
