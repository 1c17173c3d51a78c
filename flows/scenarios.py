"""Named variations of one input, beside the base."""

from pathlib import Path
from typing import Any

from tasks.preparing import prepare
from tasks.runs.guarded_flow import guarded_flow
from tasks.runs.orchestration import start_run
from tasks.trials.findings import TrialReport
from tasks.trials.scenarios.cases import prepare_cases, solve_cases
from tasks.trials.scenarios.publishing import publish_scenarios
from tasks.trials.scenarios.reading import read_scenarios
from tasks.trials.trial import open_trial


@guarded_flow("scenarios")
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
    with start_run(input_path, out_dir, week, settings, open_trial, "Scenarios") as run:
        base = prepare(run, input_path)
        cases = prepare_cases(base, input_path, settings or {}, file)
        outcomes = solve_cases(run, cases)
        return publish_scenarios(base, cases, outcomes)
