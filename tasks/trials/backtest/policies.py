"""The ways of planning that a backtest is asked to try: methods, and values of settings."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fillplan_base.errors import InputRejected
from models.methods import LOT_SIZING, explained
from models.previous_plan.steadiness import Stability
from models.what_if.hindcasts import BufferRule
from tasks.settings import Settings
from tasks.trials.variants import OF_THE_WHOLE_RUN, known_methods, variant_settings

BASELINE = "woi"
TEXTBOOK = "textbook"
_OF_TEXTBOOK = (
    "Plans as {} does, but with the usual formula for safety stock as its buffers: a fixed "
    "multiple of each product's past forecast error."
)
_OF_BUFFERS = {
    "learnt": "Its buffers are learnt from past forecast errors.",
    "buffer_weeks": "Its buffers are a fixed number of weeks of demand, set by buffer_weeks.",
}
_NAMES = (*LOT_SIZING, TEXTBOOK)
_RULES: dict[str, BufferRule] = {BASELINE: "buffer_weeks", TEXTBOOK: "textbook"}
MOST_POLICIES = 100
_SHARED = {*OF_THE_WHOLE_RUN, "first_week", "backtest_weeks"}
_SHARED |= {"backtest_error", "backtest_persistence"}


@dataclass(frozen=True, eq=False)
class Choice:
    name: str
    varied: Mapping[str, object]
    settings: Settings
    rule: BufferRule  # for the buffers, if there is a history


def checked_methods(methods: Iterable[str] | None) -> list[str]:
    return known_methods(methods, _NAMES, f"the lot-sizing methods {', '.join(_NAMES)}")


def choices_of(
    base: Settings,
    input_path: Path,
    overrides: Mapping[str, object],
    methods: list[str],
    vary: Mapping[str, Sequence[object]],
    has_errors: bool,
) -> list[Choice]:
    """Each method with each combination of values, less those that cannot differ."""
    if TEXTBOOK in methods and not has_errors:
        raise InputRejected(
            f"{TEXTBOOK} needs past forecast errors. Add a sales_history, or leave it out."
        )
    choices: dict[str, Choice] = {}
    for method in methods or dict.fromkeys([base.lot_sizing, BASELINE, *[TEXTBOOK] * has_errors]):
        lot_sizing = base.lot_sizing if method == TEXTBOOK else method
        rule = _RULES.get(method, "learnt") if has_errors else "buffer_weeks"
        heeded = {key: values for key, values in vary.items() if _heeds(lot_sizing, rule, key)}
        for values in itertools.product(*heeded.values()):
            if len(choices) == MOST_POLICIES:
                raise InputRejected(f"That is over {MOST_POLICIES} policies. Vary fewer values.")
            varied = dict(zip(heeded, values, strict=True))
            name = " ".join([method, *(f"{key}={value}" for key, value in varied.items())])
            own = varied | {"lot_sizing": lot_sizing}
            settings = variant_settings(base, input_path, overrides, own)
            choices[name] = Choice(name, varied, settings, rule)
    return list(choices.values())


def policies_explained(choices: list[Choice]) -> dict[str, str]:
    """What each method in the policies' names is, and where its buffers come from."""
    found = explained(
        (one.settings.lot_sizing for one in choices),
        (one.settings.scheduling for one in choices if "scheduling" in one.varied),
    )
    for one in choices:
        method = one.settings.lot_sizing
        if one.rule == "textbook":
            found[TEXTBOOK] = _OF_TEXTBOOK.format(method)
        else:
            found[method] = f"{LOT_SIZING[method].about} {_OF_BUFFERS[one.rule]}"
    return found


def _heeds(method: str, rule: BufferRule, key: str) -> bool:
    if key in ("buffer_weeks", "service_level"):
        return (key == "buffer_weeks") == (rule == "buffer_weeks")
    if key.startswith("woi_"):
        return method == "woi"
    return LOT_SIZING[method].heeds_stability or key not in Stability._fields


def check_varied(vary: Mapping[str, Sequence[object]]) -> None:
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
