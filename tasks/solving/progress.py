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


def describe(now: Progress) -> str:
    """The objective is called a score, so that nobody takes its penalties for money."""
    figures = {"score {:,.0f}": now.objective, "bound {:,.0f}": now.bound, "gap {:.2%}": now.gap}
    known = ", ".join(text.format(value) for text, value in figures.items() if value is not None)
    return f"{now.seconds:5.1f} s  {now.stage}" + (known and f": {known}")
