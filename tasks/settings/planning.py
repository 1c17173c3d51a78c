"""Settings that say what a plan covers and what it costs."""

from pydantic import Field, NonNegativeFloat, field_validator

from models.core.problem import AllergenRule, ScheduleObjective
from tasks.settings.base import SettingsGroup

LOWEST_SERVICE_LEVEL, HIGHEST_SERVICE_LEVEL = 0.5, 0.9999


class PlanningSettings(SettingsGroup):
    first_week: str | None = None
    """The plan's first ISO week. Without it, the week of the run's scheduled time, or of today."""
    horizon_weeks: int = Field(default=30, ge=1, le=260)
    """Weeks to publish."""
    tail_weeks: int = Field(default=12, ge=0, le=104)
    """Further weeks, planned but not shown, so that the last published weeks keep their stock."""
    frozen_weeks: int = Field(default=2, ge=0, le=260)
    """Weeks at the start that hold firm orders only: the lead time."""
    buffer_weeks: int = Field(default=1, ge=0, le=104)
    """Weeks of coming demand to hold in stock, unless there is enough `sales_history`."""
    service_level: float | None = None
    """The share of demand to meet from stock, from 0.5 to 0.9999. It needs a `sales_history`."""
    smoothing: float = Field(default=0.05, ge=0, le=1)
    """The share by which the total jars of neighbouring weeks may differ at no cost."""
    min_shelf_life_weeks: int = Field(default=0, ge=0, le=520)
    """Weeks that a jar must have left before its `best_before` to be sold."""
    components_limit_fills: bool = False
    """Plan no fill whose components cannot be there in time."""
    max_stock: int | None = Field(default=None, ge=0, le=10**12)
    """The jars that the warehouse holds, of all products together. Without it, any number."""
    holding_cost: NonNegativeFloat = 0.04
    """Per jar and week in stock."""
    setup_cost: NonNegativeFloat = 200
    """Per fill."""
    stockout_cost: NonNegativeFloat = 10_000
    """Per jar of lost sales. If given, buffers with no `service_level` aim at the least cost."""
    tail_stockout_cost: NonNegativeFloat = 10
    """The most that a lost jar costs in the tail, so that no real sale is given up for one."""
    buffer_cost: NonNegativeFloat = 10
    """Per jar and week below the buffer."""
    smoothing_cost: NonNegativeFloat = 100
    """Per jar outside the smoothing band; 0 turns smoothing off."""
    overflow_cost: NonNegativeFloat = 1
    """Per jar and week above `max_stock`."""
    deep_clean_cost: NonNegativeFloat = 38
    """Per deep clean. Reported beside the cost; the integrated methods minimise the sum."""
    setup_hours: NonNegativeFloat = 0.25
    """The changeover before a job."""
    deep_clean_hours: NonNegativeFloat = 1.5
    """The changeover on an allergen conflict."""
    allergen_rule: AllergenRule = "carry_over"
    """Clean when the previous product has an allergen that the next lacks, or on any difference."""
    schedule_objective: ScheduleObjective = "total_hours"
    """Minimise the hours of all sites together, or those of the busiest site."""

    @field_validator("service_level", mode="before")
    @classmethod
    def _without_percent_sign(cls, level: object) -> object:
        if isinstance(level, str) and "%" in level:
            raise ValueError("should be a share. Write 0.97 for 97%")
        return level

    @field_validator("service_level")
    @classmethod
    def _is_a_share(cls, level: float | None) -> float | None:
        if level is None or LOWEST_SERVICE_LEVEL <= level <= HIGHEST_SERVICE_LEVEL:
            return level
        meant = level if LOWEST_SERVICE_LEVEL <= level / 100 <= HIGHEST_SERVICE_LEVEL else 97
        raise ValueError(
            f"should be a share between {LOWEST_SERVICE_LEVEL} and {HIGHEST_SERVICE_LEVEL}. "
            f"Write {meant / 100:g} for {meant:g}%"
        )
