"""Each scenario's settings and problem. Nothing is solved until all are known to be sound."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from models.problem import Problem
from tasks.errors import InputRejected
from tasks.run import Run
from tasks.scenarios.applying import Variation
from tasks.scenarios.definitions import Scenario
from tasks.scenarios.reading import BASE, ScenarioFile
from tasks.settings.variants import variant_settings
from tasks.steps import extract, validate
from tasks.trial import with_settings

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Case:
    scenario: Scenario
    run: Run  # with the scenario's settings, and the input as read under them
    problem: Problem
    notes: list[str]


def prepare_cases(
    base: Run, input_path: Path, overrides: Mapping[str, object], file: ScenarioFile
) -> list[Case]:
    """The base, and then the scenarios."""
    cases, faults = [Case(Scenario(name=BASE), base, base.problem, [])], list[str]()
    for scenario in file.scenarios:
        run, place = base, file.place_of(scenario.name)
        with _noting_rejection(place, faults):
            if scenario.settings:
                settings = variant_settings(base.settings, input_path, overrides, scenario.settings)
                log.info("Reading the input for %s.", scenario.name)
                run = validate(extract(with_settings(base, settings), input_path))
            varied = Variation(run.problem, run.first_week, scenario)
            faults += [f"{place}, {fault}" for fault in varied.faults]
            cases.append(Case(scenario, run, varied.problem, varied.notes))
    if faults:
        raise InputRejected(faults)
    return cases


@contextmanager
def _noting_rejection(place: str, faults: list[str]) -> Iterator[None]:
    try:
        yield
    except InputRejected as rejected:
        faults += [f"{place}. {fault}" for fault in rejected.faults]
