"""Every setting of fillplan.toml, as one flat model."""

from tasks.settings.inputs import InputSettings
from tasks.settings.lot_sizing import LotSizingSettings
from tasks.settings.operations import OperationSettings
from tasks.settings.planning import PlanningSettings
from tasks.settings.scheduling import SchedulingSettings


class Settings(
    OperationSettings, InputSettings, SchedulingSettings, LotSizingSettings, PlanningSettings
):
    """The settings of one run."""
