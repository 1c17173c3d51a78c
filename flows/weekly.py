"""The weekly plan."""

from pathlib import Path
from typing import Any

from fillplan_base.summary import Summary
from flows.weekly_steps import plan_week
from tasks.runs.guarded_flow import guarded_flow


@guarded_flow("weekly-plan")
def weekly_plan(
    input_path: Path,
    out_dir: Path,
    week: str | None = None,
    settings: dict[str, Any] | None = None,
) -> Summary:
    """Plan which products to fill in each coming week, at which site and in what order.

    Args:
        input_path: The input folder or workbook, as an absolute path.
        out_dir: The folder to publish to, as an absolute path.
        week: The plan's first week, such as 2026-W35. Without it, the week the run is due in.
        settings: Settings that override those in the input's fillplan.toml.
    """
    return plan_week(input_path, out_dir, week, settings)
