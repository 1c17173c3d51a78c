"""Every setting of fillplan.toml, as one flat model."""

from tasks.settings.export import ExportSettings
from tasks.settings.inputs import InputSettings
from tasks.settings.methods import MethodSettings
from tasks.settings.operations import OperationSettings
from tasks.settings.planning import PlanningSettings
from tasks.settings.rolling import RollingSettings


class Settings(
    ExportSettings,
    OperationSettings,
    InputSettings,
    RollingSettings,
    MethodSettings,
    PlanningSettings,
):
    """The settings of one run."""
