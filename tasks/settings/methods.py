"""Settings for the solver and the methods of lot-sizing and scheduling."""

import json
from typing import Literal, Self, get_args

from pydantic import (
    Field,
    PositiveFloat,
    PositiveInt,
    ValidationInfo,
    field_validator,
    model_validator,
)

from models.core.budget import Budget, SolverName
from models.lot_sizing.params import LotSizingOptions
from models.methods import LOT_SIZING, SCHEDULING, Methods
from models.scheduling.result import Neighbourhood, Pricing, SchedulingOptions
from tasks.settings.base import SettingsGroup


class MethodSettings(SettingsGroup):
    solver: SolverName = "glpk"
    """The solver for all linear and mixed-integer models."""
    seed: int = Field(default=0, ge=0, lt=2**31)
    """The seed of the random searches. The same input and seed give the same plan."""
    target_gap: float = Field(default=0.001, ge=0, le=1)
    """Lot-sizing stops once its plan is proven this close to the best: 0.001 is 0.1%."""
    time_limit: PositiveFloat = 300
    """The most seconds that lot-sizing and scheduling may take together."""
    lot_sizing: Literal[*LOT_SIZING] = "auto"  # type: ignore[valid-type]
    """The lot-sizing method."""
    vnd_neighbourhoods: tuple[int, ...] = (1, 2, 3, 4)
    """The moves that the `vnd` methods try, in order: 1 merges adjacent fills, 2 moves a fill by
    one week, and 3 and 4 do the same over up to 6 weeks."""
    woi_cover_a: PositiveInt | None = None
    """The weeks of demand that `woi` fills at a time for category A. Without it, the cheapest."""
    woi_cover_b: PositiveInt | None = None
    """The same for category B."""
    woi_cover_c: PositiveInt | None = None
    """The same for category C."""
    micro_periods: PositiveInt | None = None
    """The most jobs per site and week in the integrated methods. Without it, as many as needed."""
    window_weeks: PositiveInt = 1
    """How many weeks `relax_and_fix` decides in each step."""
    overlap_weeks: int = Field(default=0, ge=0)
    """How many of those weeks the next step decides again."""
    scheduling: Literal[*SCHEDULING] = "auto"  # type: ignore[valid-type]
    """The scheduling method."""
    scheduling_effort: float = Field(default=1, gt=0, le=1_000_000)
    """How hard scheduling works on weeks that are not yet proven optimal: 2 is twice as hard."""
    scheduling_pricing: Pricing = "dynamic_programme"
    """How `column_generation` and `branch_and_price` search for a site's best jobs and order."""
    grasp_neighbourhoods: tuple[Neighbourhood, ...] = SchedulingOptions.neighbourhoods
    """The moves that `grasp` tries, in order."""

    @field_validator("vnd_neighbourhoods", "grasp_neighbourhoods")
    @classmethod
    def _names_each_move_once(cls, order: tuple, info: ValidationInfo) -> tuple:
        moves = (1, 2, 3, 4) if info.field_name == "vnd_neighbourhoods" else get_args(Neighbourhood)
        if not order or len(set(order)) < len(order) or not set(order) <= set(moves):
            raise ValueError(f"list one or more of {json.dumps(moves)}, each once")
        return order

    @model_validator(mode="after")
    def _window_moves_on(self) -> Self:
        if self.overlap_weeks >= self.window_weeks:
            raise ValueError("overlap_weeks must be less than window_weeks")
        return self

    def methods(self) -> Methods:
        covers = {"A": self.woi_cover_a, "B": self.woi_cover_b, "C": self.woi_cover_c}
        lots = LotSizingOptions(
            vnd_neighbourhoods=self.vnd_neighbourhoods,
            woi_cover_weeks={category: weeks for category, weeks in covers.items() if weeks},
            micro_periods=self.micro_periods,
            window_weeks=self.window_weeks,
            overlap_weeks=self.overlap_weeks,
        )
        weeks = SchedulingOptions(
            self.scheduling_effort, self.scheduling_pricing, self.grasp_neighbourhoods
        )
        return Methods(self.lot_sizing, self.scheduling, lots, weeks)

    def budget(self) -> Budget:
        return Budget(self.time_limit, self.target_gap, self.seed, self.solver)
