"""Every setting of fillplan.toml, as one flat model."""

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
