"""Settings for how input files are read."""

from tasks.settings.base import SettingsGroup


class InputSettings(SettingsGroup):
    pass
