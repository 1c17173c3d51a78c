"""Settings for solving on more than one machine."""

import re

from pydantic import PositiveFloat, field_validator

from tasks.settings.base import SettingsGroup


class ScaleOutSettings(SettingsGroup):
    dask_scheduler: str | None = None
    """Send independent solves to this Dask scheduler: `tcp://host:8786`. Needs `fillplan[dask]`."""
    dask_timeout: PositiveFloat = 60
    """Seconds to wait for the scheduler, or for any worker, before solving on this machine."""

    @field_validator("dask_scheduler")
    @classmethod
    def _is_address(cls, address: str | None) -> str | None:
        if address and not re.fullmatch(r"((tcp|tls)://)?[^\s/@]+:\d{1,5}", address):
            raise ValueError("should be a host and a port, such as tcp://planning-1:8786")
        return address or None
