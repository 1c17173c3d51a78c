"""Settings for running unattended and publishing."""

from tasks.settings.base import SettingsGroup


class OperationSettings(SettingsGroup):
    pass
