"""Settings for running unattended, solving on other machines, and publishing."""

import re
from zoneinfo import ZoneInfo

from pydantic import (
    Field,
    NonNegativeFloat,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    field_validator,
)

from tasks.settings.base import SettingsGroup
from tasks.settings.inputs import Database


class OperationSettings(SettingsGroup):
    timezone: str | None = None
    """The time zone that decides which week it is. Without it, the schedule's or the machine's."""
    max_weeks_ahead: NonNegativeInt = 4
    """A plan that starts further ahead of today gets a warning, and fails `fillplan status`."""
    retention_runs: PositiveInt | None = None
    """Keep only this many of the newest plans, and any that the next run still needs."""
    alert_out_of_stock_skus: NonNegativeInt | None = None
    """Alert when more products than this have lost sales in any one week."""
    alert_gap: NonNegativeFloat | None = None
    """Alert when the gap, without what steadiness cost, is above this: 0.02 is 2%."""
    alert_overtime_hours: NonNegativeFloat | None = None
    """Alert when the overtime of the whole horizon is above this."""
    postgres_url: Database | None = None
    """Also publish to PostgreSQL: `postgresql://user@host/db`, `env:NAME` or `secret:BLOCK`."""
    postgres_schema: str = Field(default="fillplan", min_length=1, max_length=63)
    """The schema to publish to in PostgreSQL."""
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

    @field_validator("timezone")
    @classmethod
    def _is_known_zone(cls, name: str | None) -> str | None:
        try:
            return name and ZoneInfo(name).key
        except (KeyError, ValueError, OSError):
            raise ValueError("is not an IANA time zone, such as Europe/Amsterdam") from None

    @field_validator("postgres_url")
    @classmethod
    def _is_postgres_url(cls, url: str | None) -> str | None:
        if url and not url.startswith(("postgresql://", "postgres://", "env:", "secret:")):
            raise ValueError("should be postgresql://user@host/database, env:NAME or secret:BLOCK")
        return url
