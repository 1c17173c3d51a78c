"""The registry of methods: each one's name, where it is and what it supports."""

import pkgutil
from dataclasses import dataclass, field
from typing import Any

from models.core import Problem
from models.core.budget import MethodError
from models.lot_sizing.params import LotSizingOptions
from models.scheduling.result import SchedulingOptions


@dataclass(frozen=True)
class Method:
    entry: str  # imported when first used, so that a run loads and compiles only what it needs
    heeds_stability: bool = False  # it starts from the problem's starting plan
    mends_shortages: bool = False  # any that the final schedule turns out to have room for
    is_integrated: bool = False  # it decides sites and order too, and prices deep cleans
    total_hours_only: bool = False  # it cannot minimise the makespan

    def load(self) -> Any:
        return pkgutil.resolve_name(self.entry)


# Each is called with a Problem, a Budget and LotSizingOptions, and returns a LotSizingResult.
LOT_SIZING = {
    "auto": Method("models.lot_sizing.auto:solve", heeds_stability=True, mends_shortages=True),
    "decomposition": Method(
        "models.lot_sizing.decomposition:solve", heeds_stability=True, mends_shortages=True
    ),
    "milp": Method("models.lot_sizing.milp:solve"),
    "vnd_obj": Method("models.lot_sizing.baselines.vnd:solve_obj"),
    "vnd_diff": Method("models.lot_sizing.baselines.vnd:solve_diff"),
    "woi": Method("models.lot_sizing.baselines.woi:solve"),
    "integrated_milp": Method("models.lot_sizing.integrated.milp:solve", is_integrated=True),
    "relax_and_fix": Method("models.lot_sizing.integrated.relax_and_fix:solve", is_integrated=True),
}
# Each is called with one week's Incumbent, and yields between its stages.
SCHEDULING = {
    "auto": Method("models.scheduling.auto:auto"),
    "column_generation": Method(
        "models.scheduling.column_generation:column_generation", total_hours_only=True
    ),
    "branch_and_price": Method(
        "models.scheduling.branch_and_price:branch_and_price", total_hours_only=True
    ),
    "grasp": Method("models.scheduling.grasp:grasp"),
}


@dataclass(frozen=True, eq=False)
class Methods:
    """The two methods that make a plan, by name, and their options."""

    lot_sizing: str = "auto"
    scheduling: str = "auto"
    lot_sizing_options: LotSizingOptions = field(default_factory=LotSizingOptions)
    scheduling_options: SchedulingOptions = field(default_factory=SchedulingOptions)

    def require_support(self, problem: Problem) -> None:
        """Refuse a problem that these cannot plan, before any time is spent on it."""
        if (
            problem.schedule_objective == "makespan"
            and SCHEDULING[self.scheduling].total_hours_only
        ):
            able = (f'"{name}"' for name, one in SCHEDULING.items() if not one.total_hours_only)
            raise MethodError(
                f'scheduling = "{self.scheduling}" minimises total hours only. '
                f'For schedule_objective = "makespan", use {" or ".join(able)}.'
            )
