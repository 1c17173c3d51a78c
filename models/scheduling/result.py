"""What the scheduling methods take and give."""

from dataclasses import dataclass, field

from models.plan import Plan


@dataclass(frozen=True)
class SchedulingOptions:
    effort: float = 1.0


@dataclass(frozen=True, eq=False)
class SchedulingResult:
    method: str
    plan: Plan
    objectives: tuple[float, ...]  # by week
    bounds: tuple[float, ...]  # by week
    seconds: float
    columns: int = 0
    improvements: dict[str, int] = field(default_factory=dict)  # by neighbourhood
