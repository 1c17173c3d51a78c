"""Settings for planning week after week: keeping plans steady, and trying that out."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from tasks.settings.base import SettingsGroup


class RollingSettings(SettingsGroup):
    firm_orders_mode: Literal["replace", "add"] = "replace"
    """Whether `firm_orders` replaces all the fills that the previous plan had in the frozen weeks,
    or only changes and adds to them."""
    stability_cost: NonNegativeFloat = 0
    """The cost of each fill that `auto` adds to or drops from the previous plan's first weeks."""
    stability_weeks: int = Field(default=4, ge=1, le=260)
    """For how many weeks after the frozen ones `stability_cost` applies."""
    backtest_weeks: int = Field(default=26, ge=1, le=260)
    """How many weeks a backtest plans and carries out, one after the other."""
    backtest_error: float = Field(default=0.25, ge=0, le=10)
    """Without `actuals`: the standard deviation of a week's demand, as a share of its forecast."""
    backtest_persistence: float = Field(default=0.5, ge=0, le=1)
    """Without `actuals`: the correlation of a product's forecast error with the next week's."""
    backtest_adaptation: float = Field(default=0, ge=0, le=1)
    """How far a backtest moves its forecast towards last week's demand, from 0 (never) to 1."""
