"""Ways of planning, tried week after week against the same demand."""

from pathlib import Path
from typing import Any

from tasks.common.passwords import refuse_passwords
from tasks.preparing import prepare
from tasks.runs.guarded_flow import guarded_flow
from tasks.runs.orchestration import start_run
from tasks.trials.backtest.actuals import load_actuals, past_to_replay
from tasks.trials.backtest.policies import check_varied, checked_methods, choices_of
from tasks.trials.backtest.publishing import publish_backtest
from tasks.trials.backtest.replanning import try_policies
from tasks.trials.findings import TrialReport
from tasks.trials.trial import open_trial


@guarded_flow("backtest")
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
        methods: Lot-sizing methods. Without it, the one in the settings and woi, and with a
            sales history also textbook.
        vary: Settings, each with the values to try. Every method runs with every combination.
        week: The first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    names = checked_methods(methods)
    refuse_passwords(vary)
    check_varied(vary or {})
    with start_run(input_path, out_dir, week, settings, open_trial, "Backtest") as run:
        prepared = prepare(run, input_path)
        choices = choices_of(
            run.settings, input_path, settings or {}, names, vary or {}, prepared.has_errors
        )
        past = past_to_replay(prepared)
        actuals = past.actuals(prepared) if past else load_actuals(prepared)
        tried = try_policies(prepared, input_path, choices, actuals, past)
        return publish_backtest(prepared, actuals, tried)
