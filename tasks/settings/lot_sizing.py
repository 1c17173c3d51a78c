"""Settings for the solver and the lot-sizing methods."""

from typing import Literal

from pydantic import Field, PositiveFloat

from models.limits import SolverName
from tasks.settings.base import SettingsGroup


class LotSizingSettings(SettingsGroup):
    solver: SolverName = "glpk"
    """The solver behind every Pyomo model."""
    seed: int = Field(default=0, ge=0, lt=2**31)
    """Seeds the searches. The same input and seed give the same plan."""
    target_gap: float = Field(default=0.001, ge=0, le=1)
    """Lot-sizing stops once its plan is proven this close to the best."""
    time_limit: PositiveFloat = 300
    """Seconds for all solving."""
    lot_sizing: Literal["auto", "decomposition"] = "auto"
    """The lot-sizing method."""
