"""Several methods on one input, side by side."""

from pathlib import Path
from typing import Any

from tasks.preparing import prepare
from tasks.runs.guarded_flow import guarded_flow
from tasks.runs.orchestration import start_run
from tasks.trials.comparison.publishing import publish_comparison
from tasks.trials.comparison.trying import (
    afresh,
    checked_names,
    method_named,
    try_lot_sizing,
    try_scheduling,
)
from tasks.trials.findings import TrialReport
from tasks.trials.trial import open_trial


@guarded_flow("compare-methods")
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
    with start_run(input_path, out_dir, week, settings, open_trial, "Compare") as run:
        prepared = afresh(prepare(run, input_path))
        chosen = [method_named(name, run.settings) for name in names]
        lots = try_lot_sizing(prepared, chosen)
        outcomes = try_scheduling(prepared, chosen, lots)
        return publish_comparison(prepared, chosen, outcomes)
