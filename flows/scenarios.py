"""Named variations of one input, beside the base."""

from pathlib import Path
from typing import Any

from prefect import flow

from tasks.orchestration import weekly_run
from tasks.scenarios.preparing import prepare_cases
from tasks.scenarios.publishing import publish_scenarios
from tasks.scenarios.reading import read_scenarios
from tasks.scenarios.solving import solve_cases
from tasks.steps import extract, validate
from tasks.trial import open_trial
from tasks.trial_report import TrialReport


@flow(name="scenarios", persist_result=False)
def scenarios(
    input_path: Path,
    scenarios_path: Path,
    out_dir: Path,
    week: str | None = None,
    settings: dict[str, Any] | None = None,
) -> TrialReport:
    """Plan the input as it is and under each scenario. The current plan stays as it is.

    Args:
        input_path: The input folder or workbook, as an absolute path.
        scenarios_path: The TOML file of scenarios, as an absolute path.
        out_dir: The folder to publish the scenarios to, as an absolute path.
        week: The first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    file = read_scenarios(scenarios_path)
    with weekly_run(input_path, out_dir, week, settings, open_trial, "Scenarios") as run:
        validated = validate(extract(run, input_path))
        cases = prepare_cases(validated, input_path, settings or {}, file)
        outcomes = solve_cases(validated, cases)
        return publish_scenarios(validated, cases, outcomes)
