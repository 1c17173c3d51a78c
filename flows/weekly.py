"""The weekly plan."""

from pathlib import Path
from typing import Any

from fillplan_base.summary import Summary
from tasks import steps
from tasks.preparing import Prepared, prepare
from tasks.runs.guarded_flow import guarded_flow
from tasks.runs.orchestration import start_run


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
    with start_run(input_path, out_dir, week, settings) as run:
        return plan_and_publish(prepare(run, input_path))


def plan_and_publish(prepared: Prepared) -> Summary:
    lots = steps.size_lots(prepared)
    solution = steps.schedule(prepared, lots)
    evaluation = steps.evaluate_plan(prepared, solution)
    purchases = steps.purchase(prepared, solution, evaluation)
    explanations = steps.explain(prepared, solution, evaluation)
    uncertainty = steps.assess_risk(prepared, solution, evaluation)
    past = steps.look_back(prepared)
    tables = steps.build_tables(
        prepared, solution, evaluation, purchases, explanations, uncertainty, past
    )
    return steps.publish(prepared.run, tables)
