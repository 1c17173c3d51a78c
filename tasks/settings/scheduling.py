"""Settings for the scheduling methods."""

from tasks.settings.base import SettingsGroup


class SchedulingSettings(SettingsGroup):
    pass
