"""Reads a scenarios file, and reports all of its faults at once."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from fillplan_base.errors import InputRejected
from tasks.common.names import did_you_mean
from tasks.inputs.findings import quoted
from tasks.inputs.settings_file import read_toml
from tasks.settings import Settings
from tasks.trials.scenarios.changes.sites import Terms
from tasks.trials.scenarios.definitions import CHANGES, Scenario
from tasks.trials.variants import OF_THE_WHOLE_RUN

BASE = "base"
MOST_SCENARIOS = 200
MOST_CHANGES = 1000
_LAYOUT = 'Start each with a line [[scenario]], and then its name = "...".'


@dataclass(frozen=True)
class ScenarioFile:
    name: str
    scenarios: list[Scenario]  # each with the changes of those that it is based on

    def place_of(self, scenario: str) -> str:
        return f"{self.name}, scenario {quoted(scenario)}"


def read_scenarios(path: Path) -> ScenarioFile:
    document, file = read_toml(path), ScenarioFile(path.name, [])
    entries = document.pop("scenario", None)
    if document:
        raise InputRejected(f"{path.name}: {quoted(min(document))} is in no scenario. {_LAYOUT}")
    if not (entries and isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
        raise InputRejected(f"{path.name}: there are no scenarios. {_LAYOUT}")
    if len(entries) > MOST_SCENARIOS:
        raise InputRejected(f"{path.name}: has over {MOST_SCENARIOS} scenarios. Split it.")
    faults: list[str] = []
    earlier: dict[str, Scenario] = {}
    for number, entry in enumerate(entries, start=1):
        name = str(entry.get("name", "")).strip()
        place = file.place_of(name) if name else f"{path.name}, scenario {number}"
        try:
            scenario = Scenario.model_validate(entry)
            scenario = scenario.model_copy(update={"settings": _dotted(scenario.settings)})
            found = list(_faults_of(scenario, earlier))
        except ValidationError as error:
            found = [_explain(details) for details in error.errors()]
        if not found:
            scenario = _with_inherited(scenario, earlier)
            if len(scenario.changes) > MOST_CHANGES:
                found = [f": has over {MOST_CHANGES:,} changes. List several skus in one."]
        faults += [place + fault for fault in found]
        earlier[name] = Scenario(name=BASE) if found else scenario
    if faults:
        raise InputRejected(faults)
    return ScenarioFile(path.name, list(earlier.values()))


def _dotted(settings: Mapping[str, Any], depth: int = 2) -> dict[str, Any]:
    """As --set names them, so that one table's file replaces no other setting of the tables."""
    flat: dict[str, Any] = {}
    for key, value in settings.items():
        if depth and value and isinstance(value, dict):
            flat |= {f"{key}.{inner}": own for inner, own in _dotted(value, depth - 1).items()}
        else:
            flat[key] = value
    return flat


def _faults_of(scenario: Scenario, earlier: Mapping[str, Scenario]) -> Iterator[str]:
    if scenario.name.casefold() in map(str.casefold, [BASE, *earlier]):
        yield f", name: is taken. Give each scenario its own, other than {quoted(BASE)}."
    for name in scenario.based_on:
        if name not in earlier:
            nearest = did_you_mean(name, earlier)
            yield f", based_on: {quoted(name)} is no scenario above it.{nearest}"
    for key in sorted(OF_THE_WHOLE_RUN & scenario.settings.keys()):
        yield f", setting {key}: has no bearing on a plan. Give it with --set."
    if not (scenario.based_on or scenario.settings or scenario.changes):
        yield f": changes nothing. Give it any of settings, {', '.join(CHANGES)}."


def _with_inherited(scenario: Scenario, earlier: Mapping[str, Scenario]) -> Scenario:
    line = [*(earlier[name] for name in dict.fromkeys(scenario.based_on)), scenario]
    # By identity: what two parents have from one ancestor must apply once.
    changes = {
        key: [*{id(change): change for one in line for change in getattr(one, key)}.values()]
        for key in CHANGES
    }
    settings = {key: value for one in line for key, value in one.settings.items()}
    return scenario.model_copy(update=changes | {"settings": settings, "based_on": []})


def _explain(details: Any) -> str:
    path, given = [part for part in details["loc"] if isinstance(part, str)], details["input"]
    if details["type"] == "extra_forbidden":
        model = CHANGES[path[0]] if len(path) > 1 else Scenario
        known = [field.alias or name for name, field in model.model_fields.items()]
        problem = f"is not known.{did_you_mean(path[-1], known, 0.6)} Use {', '.join(known)}."
        if path[-1] in Settings.model_fields and model is Scenario:
            problem = f"is a setting. Write settings = {{ {path[-1]} = ... }}."
        elif path[-1] in Terms.model_fields:
            problem = f"is a term of a site. Write site_terms = {{ {path[-1]} = ... }}."
    elif details["type"] == "missing":
        problem = "is missing. Add it."
    elif details["type"] in ("model_type", "dict_type"):
        problem = "should be a table, such as { key = value }."
    elif details["type"] == "string_type":
        problem = f"{quoted(given)} should be text. Put it in quotation marks."
    elif details["type"] == "string_pattern_mismatch":
        problem = "should be one line of text."
    else:
        problem = details["msg"].removeprefix("Value error, ").removeprefix("Input ").rstrip(".")
        problem = f"{problem}." if isinstance(given, dict | list) else f"{quoted(given)} {problem}."
    return f", {'.'.join(path)}: {problem}"
