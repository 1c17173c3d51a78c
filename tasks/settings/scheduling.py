"""Settings for the scheduling methods."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field, field_validator

from tasks.settings.base import SettingsGroup

if TYPE_CHECKING:
    from models.scheduling import SchedulingOptions

# Spelled out here, so that reading settings does not load the solvers.
_Neighbourhood = Literal[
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


class SchedulingSettings(SettingsGroup):
    scheduling: Literal["auto", "column_generation", "branch_and_price", "grasp"] = "auto"
    """The scheduling method."""
    scheduling_effort: float = Field(default=1, gt=0, le=1_000_000)
    """Multiplies the work that scheduling spends on weeks that it has not yet proven optimal."""
    scheduling_pricing: Literal["dynamic_programme", "milp"] = "dynamic_programme"
    """How `column_generation` and `branch_and_price` find the best line for a site."""
    grasp_neighbourhoods: tuple[_Neighbourhood, ...] = (
        "shift_block",
        "move_job",
        "swap_between_sites",
        "trade_blocks",
    )
    """The neighbourhoods of `grasp`, in the order in which it searches them."""

    @field_validator("grasp_neighbourhoods")
    @classmethod
    def _names_each_grasp_neighbourhood_once(cls, order: tuple[str, ...]) -> tuple[str, ...]:
        if not order or len(set(order)) < len(order):
            raise ValueError('list one or more, each once, such as ["move_job", "swap_pairs"]')
        return order

    def scheduling_options(self) -> "SchedulingOptions":
        from models.scheduling import SchedulingOptions  # late, since it loads numba

        return SchedulingOptions(
            effort=self.scheduling_effort,
            pricing=self.scheduling_pricing,
            neighbourhoods=self.grasp_neighbourhoods,
        )
