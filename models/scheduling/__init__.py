"""Scheduling: which site fills each of a week's jobs, and in what order."""

from models.scheduling.packing import pack
from models.scheduling.result import SchedulingOptions, SchedulingResult, WeekResult
from models.scheduling.solving import (
    WeekTask,
    check_method,
    combine,
    solve,
    solve_week,
    warm_up,
    week_tasks,
)

__all__ = [
    "SchedulingOptions",
    "SchedulingResult",
    "WeekResult",
    "WeekTask",
    "check_method",
    "combine",
    "pack",
    "solve",
    "solve_week",
    "warm_up",
    "week_tasks",
]
