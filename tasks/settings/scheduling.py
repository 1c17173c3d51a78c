"""Settings for the scheduling methods."""

from typing import Literal

from pydantic import Field, field_validator

from models.methods import SCHEDULING
from models.scheduling.result import Neighbourhood, Pricing, SchedulingOptions
from tasks.settings.base import SettingsGroup


class SchedulingSettings(SettingsGroup):
    scheduling: Literal[*SCHEDULING] = "auto"  # type: ignore[valid-type]
    """The scheduling method."""
    scheduling_effort: float = Field(default=1, gt=0, le=1_000_000)
    """How hard scheduling works on weeks that are not yet proven optimal: 2 is twice as hard."""
    scheduling_pricing: Pricing = "dynamic_programme"
    """How `column_generation` and `branch_and_price` search for a site's best jobs and order."""
    grasp_neighbourhoods: tuple[Neighbourhood, ...] = SchedulingOptions.neighbourhoods
    """The moves that `grasp` tries, in order."""

    @field_validator("grasp_neighbourhoods")
    @classmethod
    def _names_each_grasp_neighbourhood_once(cls, order: tuple[str, ...]) -> tuple[str, ...]:
        if not order or len(set(order)) < len(order):
            raise ValueError('list one or more, each once, such as ["move_job", "swap_pairs"]')
        return order

    def scheduling_options(self) -> SchedulingOptions:
        return SchedulingOptions(
            effort=self.scheduling_effort,
            pricing=self.scheduling_pricing,
            neighbourhoods=self.grasp_neighbourhoods,
        )
