"""Several methods on one input, side by side."""

from pathlib import Path
from typing import Any

from prefect import flow

from tasks.comparison.methods import checked_names, method_named
from tasks.comparison.publishing import publish_comparison
from tasks.comparison.trying import try_lot_sizing, try_scheduling
from tasks.orchestration import weekly_run
from tasks.steps import extract, validate
from tasks.trial import open_trial
from tasks.trial_report import TrialReport


@flow(name="compare-methods", persist_result=False)
def compare_methods(
    input_path: Path,
    out_dir: Path,
    methods: list[str] | None = None,
    week: str | None = None,
    settings: dict[str, Any] | None = None,
) -> TrialReport:
    """Run each method on the same input and time limit. The current plan stays as it is.

    Args:
        input_path: The input folder or workbook, as an absolute path.
        out_dir: The folder to publish the comparison to, as an absolute path.
        methods: Lot-sizing or scheduling methods, or pairs such as woi+grasp. Without it, all.
        week: The first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    names = checked_names(methods)
    with weekly_run(input_path, out_dir, week, settings, open_trial, "Compare") as run:
        validated = validate(extract(run, input_path))
        chosen = [method_named(name, run.settings) for name in names]
        lots = try_lot_sizing(validated, chosen)
        outcomes = try_scheduling(validated, chosen, lots)
        return publish_comparison(validated, chosen, outcomes)
