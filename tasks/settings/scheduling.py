"""Settings for the scheduling methods."""

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from tasks.settings.base import SettingsGroup

if TYPE_CHECKING:
    from models.scheduling import SchedulingOptions


class SchedulingSettings(SettingsGroup):
    scheduling: Literal["auto"] = "auto"
    """The scheduling method."""
    scheduling_effort: float = Field(default=1, gt=0, le=1_000_000)
    """Multiplies the work that scheduling spends on weeks that it has not yet proven optimal."""

    def scheduling_options(self) -> "SchedulingOptions":
        from models.scheduling import SchedulingOptions  # late, since it loads numba

        return SchedulingOptions(effort=self.scheduling_effort)
