"""Settings that say what a plan covers and what it costs."""

from pydantic import Field, NonNegativeFloat, field_validator

from models.core.problem import AllergenRule, ScheduleObjective
from tasks.settings.base import SettingsGroup

LOWEST_SERVICE_LEVEL, HIGHEST_SERVICE_LEVEL = 0.5, 0.9999


class PlanningSettings(SettingsGroup):
    first_week: str | None = None
    """The plan's first ISO week. Without it, the week of the run's scheduled time, or of today."""
    horizon_weeks: int = Field(default=30, ge=1, le=260)
    """How many weeks the published plan covers."""
    tail_weeks: int = Field(default=12, ge=0, le=104)
    """Weeks planned past the horizon but not shown, so that stock is not run down at its end."""
    frozen_weeks: int = Field(default=2, ge=0, le=260)
    """The lead time: the first weeks, which hold only firm orders and fills planned earlier."""
    buffer_weeks: int = Field(default=1, ge=0, le=104)
    """Safety stock, in weeks of coming demand. With enough `sales_history` it is learnt instead."""
    service_level: float | None = None
    """The share of demand to meet from stock, from 0.5 to 0.9999. It needs a `sales_history`."""
    smoothing: float = Field(default=0.05, ge=0, le=1)
    """How far a week's total jars may differ from the week before at no cost: 0.05 is 5%."""
    min_shelf_life_weeks: int = Field(default=0, ge=0, le=520)
    """Weeks that a jar must have left to be sold, by its `best_before` or `shelf_life_weeks`."""
    release_weeks: int = Field(default=0, ge=0, le=104)
    """Weeks from a fill until its jars can be sold, as for a lab result or for ripening."""
    components_limit_fills: bool = False
    """Plan no fill whose components cannot be there in time."""
    max_stock: int | None = Field(default=None, ge=0, le=10**12)
    """The jars that the warehouse holds, of all products together. Without it, any number."""
    holding_cost: NonNegativeFloat = 0.04
    """The cost of keeping one jar in stock for one week."""
    setup_cost: NonNegativeFloat = 200
    """The cost of each fill, whatever its size."""
    stockout_cost: NonNegativeFloat = 10_000
    """The cost of a jar of lost sales. If you set it and no `service_level`, learnt buffers
    balance it against the cost of stock."""
    tail_stockout_cost: NonNegativeFloat = 10
    """A cap on `stockout_cost` in the `tail_weeks`, so that sales within the horizon come first."""
    buffer_cost: NonNegativeFloat = 10
    """The cost of each jar that the stock is below its buffer, for each week."""
    smoothing_cost: NonNegativeFloat | None = None
    """The cost of each jar by which a week differs more than `smoothing` allows; 0 turns it off.
    Without it, ten weeks of the products' median `holding_cost`."""
    overflow_cost: NonNegativeFloat = 1
    """The cost of each jar above `max_stock`, for each week."""
    deep_clean_cost: NonNegativeFloat = 38
    """The cost of a deep clean. It is reported apart; only the integrated methods minimise it."""
    setup_hours: NonNegativeFloat = 0.25
    """The hours of an ordinary changeover before a job."""
    deep_clean_hours: NonNegativeFloat = 1.5
    """The hours of a changeover that needs a deep clean for allergens."""
    allergen_rule: AllergenRule = "carry_over"
    """When a deep clean is needed: after a product with an allergen that the next one lacks
    (`carry_over`), or whenever their allergens differ."""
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
