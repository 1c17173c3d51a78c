"""Ways of planning, tried week after week against the same demand."""

from pathlib import Path
from typing import Any

from prefect import flow

from tasks.backtest.actuals import load_actuals
from tasks.backtest.policies import checked_methods, choices_of
from tasks.backtest.publishing import publish_backtest
from tasks.backtest.replanning import try_policies
from tasks.orchestration import weekly_run
from tasks.steps import extract, validate
from tasks.trial import open_trial
from tasks.trial_report import TrialReport


@flow(name="backtest", persist_result=False)
def backtest(
    input_path: Path,
    out_dir: Path,
    methods: list[str] | None = None,
    vary: dict[str, list[Any]] | None = None,
    week: str | None = None,
    settings: dict[str, Any] | None = None,
) -> TrialReport:
    """Replan every week and carry out each first week. The current plan stays as it is.

    Args:
        input_path: The input folder or workbook, as an absolute path.
        out_dir: The folder to publish the backtest to, as an absolute path.
        methods: Lot-sizing methods. Without it, the one in the settings, and woi.
        vary: Settings, each with the values to try. Every method runs with every combination.
        week: The first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    names = checked_methods(methods)
    with weekly_run(input_path, out_dir, week, settings, open_trial, "Backtest") as run:
        choices = choices_of(run.settings, input_path, settings or {}, names, vary or {})
        validated = validate(extract(run, input_path))
        actuals = load_actuals(validated)
        tried = try_policies(validated, input_path, choices, actuals)
        return publish_backtest(validated, actuals, tried)
