"""Every setting of fillplan.toml, as one flat model."""

from models.core import Budget
from models.methods import Methods
from tasks.settings.inputs import InputSettings
from tasks.settings.lot_sizing import LotSizingSettings
from tasks.settings.operations import OperationSettings
from tasks.settings.planning import PlanningSettings
from tasks.settings.rolling import RollingSettings
from tasks.settings.scale_out import ScaleOutSettings
from tasks.settings.scheduling import SchedulingSettings


class Settings(
    ScaleOutSettings,
    OperationSettings,
    InputSettings,
    RollingSettings,
    SchedulingSettings,
    LotSizingSettings,
    PlanningSettings,
):
    """The settings of one run."""

    def methods(self) -> Methods:
        options = self.lot_sizing_options(), self.scheduling_options()
        return Methods(self.lot_sizing, self.scheduling, *options)

    def budget(self) -> Budget:
        return Budget(self.time_limit, self.target_gap, self.seed, self.solver)
