"""The ways of planning that a backtest is asked to try: methods, and values of settings."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fillplan_base.errors import InputRejected
from models.methods import LOT_SIZING
from tasks.common.names import did_you_mean
from tasks.inputs.findings import quoted
from tasks.settings import Settings
from tasks.trials.variants import OF_THE_WHOLE_RUN, variant_settings

BASELINE = "woi"
MOST_POLICIES = 100
_SHARED = {*OF_THE_WHOLE_RUN, "first_week", "backtest_weeks"}
_SHARED |= {"backtest_error", "backtest_persistence"}


@dataclass(frozen=True, eq=False)
class Choice:
    name: str
    varied: Mapping[str, object]
    settings: Settings


def checked_methods(methods: Iterable[str] | None) -> list[str]:
    listed = (name.strip() for several in methods or () for name in several.split(","))
    names = list(dict.fromkeys(filter(None, listed)))
    if faults := [
        f"There is no lot-sizing method {quoted(name)}.{did_you_mean(name, LOT_SIZING)} "
        f"Choose from {', '.join(LOT_SIZING)}."
        for name in names
        if name not in LOT_SIZING
    ]:
        raise InputRejected(faults)
    return names


def choices_of(
    base: Settings,
    input_path: Path,
    overrides: Mapping[str, object],
    methods: list[str],
    vary: Mapping[str, Sequence[object]],
) -> list[Choice]:
    """Each method with each combination of values, less those that cannot differ."""
    _check_varied(vary)
    choices: dict[str, Choice] = {}
    for method in methods or dict.fromkeys([base.lot_sizing, BASELINE]):
        heeded = {key: values for key, values in vary.items() if _heeds(method, key)}
        for values in itertools.product(*heeded.values()):
            if len(choices) == MOST_POLICIES:
                raise InputRejected(f"That is over {MOST_POLICIES} policies. Vary fewer values.")
            varied = dict(zip(heeded, values, strict=True))
            name = " ".join([method, *(f"{key}={value}" for key, value in varied.items())])
            own = varied | {"lot_sizing": method}
            choices[name] = Choice(name, varied, variant_settings(base, input_path, overrides, own))
    return list(choices.values())


def _heeds(method: str, key: str) -> bool:
    if key.startswith("woi_"):
        return method == "woi"
    return LOT_SIZING[method].heeds_stability or key not in ("stability_cost", "stability_weeks")


def _check_varied(vary: Mapping[str, Sequence[object]]) -> None:
    faults = []
    for key, values in vary.items():
        if key == "lot_sizing":
            faults.append("Setting lot_sizing: name the methods with --methods, not --vary.")
        elif key in _SHARED:
            faults.append(f"Setting {key}: is the same for every policy. Give it with --set.")
        elif not values:
            faults.append(f"Setting {key}: has no values to try. Write it as {key}=1,2.")
    if faults:
        raise InputRejected(faults)
