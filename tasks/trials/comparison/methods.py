"""The names by which methods are asked for in a comparison."""

from collections.abc import Iterable
from dataclasses import dataclass

from models import methods
from tasks.settings import Settings
from tasks.trials.variants import known_methods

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
    pairs = [f"{first}+{second}" for first in LOT_SIZING for second in SCHEDULING]
    hint = f"{', '.join(EVERY_METHOD)}, or pair lot-sizing with scheduling: woi+grasp"
    return known_methods(names, [*EVERY_METHOD, *pairs], hint) or list(EVERY_METHOD)


def method_named(name: str, settings: Settings) -> Pairing:
    """The half that the name leaves open is the one in the settings."""
    first, _, second = name.partition("+")
    if first in LOT_SIZING:
        return Pairing(name, first, second or settings.scheduling)
    return Pairing(name, settings.lot_sizing, name)
