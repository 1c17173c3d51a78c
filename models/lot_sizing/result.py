"""What every lot-sizing method returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from models.core import Floats, Plan, Problem
from models.core.budget import Progress
from models.core.evaluate import evaluate
from models.core.starting_plan import Multipliers

Status = Literal["target_gap", "work_limit", "time_limit"]


@dataclass(frozen=True, eq=False)
class LotSizingResult:
    """A valid plan, already packed onto the sites, and what is known about how good it is."""

    method: str
    status: Status  # why the method stopped
    plan: Plan
    cost: float
    lower_bound: float | None  # proven over all valid plans, or None
    gap: float | None
    seconds: float
    history: tuple[Progress, ...] = ()
    hour_values: Floats | None = None  # by week: what one more hour would save, from the duals
    columns: int | None = None
    # The part of the gap, as a cost, that no plan can close which changes no more fills than this.
    steadiness_cost: float | None = None
    multipliers: Multipliers = field(default_factory=dict)  # for the next search to start from
    improvements: Mapping[str, int] = field(default_factory=dict)  # by neighbourhood
    weekly_differences: tuple[int, ...] = ()  # of a descent: summed, at each moment of `history`

    def with_plan(self, problem: Problem, plan: Plan) -> "LotSizingResult":
        cost = evaluate(problem, plan).cost
        gap = None if self.lower_bound is None else cost.gap(self.lower_bound)
        return replace(self, plan=plan, cost=cost.total, gap=gap)
