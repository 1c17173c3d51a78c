"""Settings for planning week after week: keeping plans steady, and trying that out."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from tasks.settings.base import SettingsGroup


class RollingSettings(SettingsGroup):
    firm_orders_mode: Literal["replace", "add"] = "replace"
    """Whether `firm_orders` replaces the fills carried into the frozen weeks, or lies over them."""
    stability_cost: NonNegativeFloat = 0
    """Per fill that `auto` adds to, or drops from, the previous plan's near weeks."""
    stability_weeks: int = Field(default=4, ge=1, le=260)
    """How many weeks after the frozen ones are near."""
    backtest_weeks: int = Field(default=26, ge=1, le=260)
    """Weeks that a backtest replans and carries out."""
    backtest_error: float = Field(default=0.25, ge=0, le=10)
    """Without `actuals`: the standard deviation of a week's demand, as a share of its forecast."""
    backtest_persistence: float = Field(default=0.5, ge=0, le=1)
    """Without `actuals`: the correlation of a product's forecast error with the next week's."""
    backtest_adaptation: float = Field(default=0, ge=0, le=1)
    """The weight of last week's demand as a backtest revises its forecast; 0 never revises it."""
