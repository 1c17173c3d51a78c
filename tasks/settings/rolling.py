"""Settings for planning week after week: keeping plans steady, and trying that out."""

from typing import Literal

from pydantic import Field, NonNegativeFloat

from models.previous_plan.steadiness import Stability
from models.previous_plan.waiting import Convention
from tasks.settings.base import SettingsGroup


class RollingSettings(SettingsGroup):
    firm_orders_mode: Literal["replace", "add"] = "replace"
    """Whether `firm_orders` replaces all the fills that the previous plan had in the frozen weeks,
    or only changes and adds to them."""
    stock_count: Convention | None = None
    """Which [waiting jars](rolling.md#jars-that-still-wait) an inventory without `sellable_from`
    holds. Without it, each run infers that."""
    stability_cost: NonNegativeFloat | None = None
    """What `auto` must save to add a fill to the previous plan's near weeks, or to drop one.
    Without it, this follows from each product's `setup_cost`. 0 plans every run afresh."""
    resize_cost: NonNegativeFloat | None = None
    """What it must save to give such a fill another quantity, site or place in the running order.
    Without it, the same as the default `stability_cost`, or the given one if that is lower."""
    stability_weeks: int = Field(default=4, ge=1, le=260)
    """How many weeks after the frozen ones are near. In a rerun of a week, all are."""
    backtest_weeks: int = Field(default=26, ge=1, le=260)
    """How many weeks a backtest plans and carries out, one after the other."""
    backtest_error: float = Field(default=0.25, ge=0, le=10)
    """Without `actuals`: the standard deviation of a week's demand, as a share of its forecast."""
    backtest_persistence: float = Field(default=0.5, ge=0, le=1)
    """Without `actuals`: the correlation of a product's forecast error with the next week's."""
    backtest_adaptation: float = Field(default=0, ge=0, le=1)
    """How far a backtest moves its forecast towards last week's demand, from 0 (never) to 1."""

    def stability(self) -> Stability:
        return Stability(self.stability_cost, self.stability_weeks, self.resize_cost)
