"""The names by which methods are asked for in a comparison."""

from collections.abc import Iterable
from dataclasses import dataclass

from fillplan_base.errors import InputRejected
from models import methods
from tasks.common.names import did_you_mean
from tasks.inputs.findings import quoted
from tasks.settings import Settings

UNSMOOTHED = "milp_unsmoothed"  # solved with smoothing off, and then costed like the others
LOT_SIZING, SCHEDULING = (*methods.LOT_SIZING, UNSMOOTHED), methods.SCHEDULING
EVERY_METHOD = tuple(dict.fromkeys((*LOT_SIZING, *SCHEDULING)))


@dataclass(frozen=True)
class Pairing:
    """A lot-sizing and a scheduling method, under the name that the user gave."""

    name: str
    lot_sizing: str
    scheduling: str


def checked_names(names: Iterable[str] | None) -> list[str]:
    """Each name is a method of either kind, or a pair such as woi+grasp. None names them all."""
    listed = ("".join(name.split()) for several in names or () for name in several.split(","))
    chosen = list(dict.fromkeys(filter(None, listed)) or EVERY_METHOD)
    pairs = [f"{first}+{second}" for first in LOT_SIZING for second in SCHEDULING]
    if faults := [
        f"There is no method {quoted(name)}.{did_you_mean(name, [*EVERY_METHOD, *pairs])} Choose "
        f"from {', '.join(EVERY_METHOD)}, or pair lot-sizing with scheduling: woi+grasp."
        for name in chosen
        if name not in EVERY_METHOD and name not in pairs
    ]:
        raise InputRejected(faults)
    return chosen


def method_named(name: str, settings: Settings) -> Pairing:
    """The half that the name leaves open is the one in the settings."""
    first, _, second = name.partition("+")
    if first in LOT_SIZING:
        return Pairing(name, first, second or settings.scheduling)
    return Pairing(name, settings.lot_sizing, name)
