"""A solver's progress as log lines: often at first, and less so as the solve goes on."""

import logging
from dataclasses import replace

from models.core import Budget
from models.core.budget import Progress

log = logging.getLogger(__name__)


def logged(budget: Budget) -> Budget:
    return replace(budget, on_progress=_ProgressLog())


class _ProgressLog:
    def __init__(self) -> None:
        self._next_due = 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds >= self._next_due:
            self._next_due = progress.seconds + max(2.0, progress.seconds / 8)
            log.info("%s", describe(progress))


def describe(progress: Progress) -> str:
    figures = [
        f"{name} {value:{form}}"
        for name, value, form in [
            ("best", progress.objective, ",.0f"),
            ("bound", progress.bound, ",.0f"),
            ("gap", progress.gap, ".2%"),
        ]
        if value is not None
    ]
    return ": ".join(
        filter(None, [f"{progress.seconds:5.1f} s  {progress.stage}", ", ".join(figures)])
    )
