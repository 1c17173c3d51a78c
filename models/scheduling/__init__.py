"""Scheduling: which site fills each of a week's jobs, and in what order."""

from models.scheduling.packing import pack
from models.scheduling.result import SchedulingOptions, SchedulingResult
from models.scheduling.solving import check_method, solve, warm_up

__all__ = ["SchedulingOptions", "SchedulingResult", "check_method", "pack", "solve", "warm_up"]
