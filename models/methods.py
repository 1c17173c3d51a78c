"""The registry of methods: each one's name, what it is, where it is and what it supports."""

import pkgutil
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Literal

from models.core import Problem
from models.core.budget import MethodError
from models.lot_sizing.params import LotSizingOptions
from models.scheduling.result import SchedulingOptions


@dataclass(frozen=True)
class Method:
    entry: str  # imported when first used, so that a run loads and compiles only what it needs
    about: str  # one plain sentence for a newcomer, shown wherever the method is named
    heeds_stability: bool = False  # it starts from the problem's starting plan
    mends_shortages: bool = False  # any that the final schedule turns out to have room for
    is_integrated: bool = False  # it decides sites and order too, and prices deep cleans
    total_hours_only: bool = False  # it cannot minimise the makespan
    kits: Literal["with their parts", "level by level", "refused"] = "refused"  # how it plans them

    def load(self) -> Any:
        return pkgutil.resolve_name(self.entry)


# Each is called with a Problem, a Budget and LotSizingOptions, and returns a LotSizingResult.
LOT_SIZING = {
    "auto": Method(
        "models.lot_sizing.auto:solve",
        "fillplan's default, which searches for the fills that cost least for all products "
        "together, and proves how close to the best they are.",
        kits="with their parts",
        heeds_stability=True,
        mends_shortages=True,
    ),
    "decomposition": Method(
        "models.lot_sizing.decomposition:solve",
        "The default search for the cheapest fills, without the last polish that a very small "
        "input gets.",
        kits="with their parts",
        heeds_stability=True,
        mends_shortages=True,
    ),
    "milp": Method(
        "models.lot_sizing.milp:solve",
        "Hands all fills to a solver as one mathematical model, which is exact but suits only a "
        "small input.",
    ),
    "vnd_obj": Method(
        "models.lot_sizing.baselines.vnd:solve_obj",
        "A simple search that moves whole fills between weeks for as long as that lowers the cost.",
        kits="level by level",
    ),
    "vnd_diff": Method(
        "models.lot_sizing.baselines.vnd:solve_diff",
        "A simple search that moves whole fills between weeks for as long as that makes the weeks "
        "more even.",
        kits="level by level",
    ),
    "woi": Method(
        "models.lot_sizing.baselines.woi:solve",
        "Weeks of inventory, the rule of planning by hand: when a product is about to fall below "
        "its buffer, fill enough for a set number of weeks.",
        kits="level by level",
    ),
    "integrated_milp": Method(
        "models.lot_sizing.integrated.milp:solve",
        "Hands fills, sites and running order to a solver as one mathematical model, which is "
        "exact but suits only a very small input.",
        is_integrated=True,
    ),
    "relax_and_fix": Method(
        "models.lot_sizing.integrated.relax_and_fix:solve",
        "Decides fills, sites and running order together, a few weeks at a time.",
        is_integrated=True,
    ),
}
# Each is called with one week's Incumbent, and yields between its stages.
SCHEDULING = {
    "auto": Method(
        "models.scheduling.auto:auto",
        "fillplan's default, which searches for each week's best sites and running order, and "
        "proves how close to the best they are.",
    ),
    "column_generation": Method(
        "models.scheduling.column_generation:column_generation",
        "Schedules a week by listing promising running orders for each site, and picking those "
        "that take the fewest hours together.",
        total_hours_only=True,
    ),
    "branch_and_price": Method(
        "models.scheduling.branch_and_price:branch_and_price",
        "Schedules a week by a systematic search of running orders, which finds the fewest hours "
        "if it is given long enough.",
        total_hours_only=True,
    ),
    "grasp": Method(
        "models.scheduling.grasp:grasp",
        "Schedules a week by building many partly random schedules, improving each, and keeping "
        "the best.",
    ),
}


def explained(lot_sizing: Iterable[str], scheduling: Iterable[str] = ()) -> dict[str, str]:
    """What each of these methods is, by name. A name that both kinds have says which it means."""
    return {name: LOT_SIZING[name].about for name in lot_sizing} | {
        f"{name} (scheduling)" if name in LOT_SIZING else name: SCHEDULING[name].about
        for name in scheduling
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
        if problem.parts and LOT_SIZING[self.lot_sizing].kits == "refused":
            kit, part = (problem.products[at].sku for at in problem.parts[0][:2])
            raise MethodError(
                f'lot_sizing = "{self.lot_sizing}" cannot plan kits, and {kit} takes jars of '
                f'{part} in bill_of_materials. Use "auto".'
            )
        if (
            problem.schedule_objective == "makespan"
            and SCHEDULING[self.scheduling].total_hours_only
        ):
            able = (f'"{name}"' for name, one in SCHEDULING.items() if not one.total_hours_only)
            raise MethodError(
                f'scheduling = "{self.scheduling}" minimises total hours only. '
                f'For schedule_objective = "makespan", use {" or ".join(able)}.'
            )
