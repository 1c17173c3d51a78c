"""What the scheduling methods take and give."""

from dataclasses import dataclass
from typing import Literal

from models.core import Lines, Plan

Pricing = Literal["dynamic_programme", "milp"]
Neighbourhood = Literal[
    "move_job",
    "relieve_longest",
    "swap_within_site",
    "swap_between_sites",
    "rotate_three",
    "swap_pairs",
    "shuffle_line",
    "shift_block",
    "trade_blocks",
]


@dataclass(frozen=True)
class SchedulingOptions:
    effort: float = 1.0
    pricing: Pricing = "dynamic_programme"
    neighbourhoods: tuple[Neighbourhood, ...] = (
        "shift_block",
        "move_job",
        "swap_between_sites",
        "trade_blocks",
    )


@dataclass(frozen=True)
class WeekResult:
    lines: Lines
    objective: float
    bound: float
    lp_bound: float | None  # of the set-partitioning master, if column generation finished
    columns: int
    improvements: dict[str, int]  # by neighbourhood


@dataclass(frozen=True, eq=False)
class SchedulingResult:
    plan: Plan
    objectives: tuple[float, ...]  # by week
    bounds: tuple[float, ...]  # by week
    seconds: float
    lp_bounds: tuple[float | None, ...]  # by week
    columns: int
    improvements: dict[str, int]  # by neighbourhood
