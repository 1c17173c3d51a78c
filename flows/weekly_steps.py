"""What the weekly flow does, and a replay of it. Neither has to wait for Prefect's import."""

from pathlib import Path
from typing import Any

from fillplan_base.summary import Summary
from tasks.preparing import Prepared, prepare
from tasks.runs.orchestration import start_run
from tasks.runs.replay import KeptInput, compare_plans
from tasks.runs.run import open_run
from tasks.store.folder import OutputFolder


def plan_week(
    input_path: Path, out_dir: Path, week: str | None, settings: dict[str, Any] | None
) -> Summary:
    with start_run(input_path, out_dir, week, settings) as run:
        return plan_and_publish(prepare(run, input_path))


def plan_and_publish(prepared: Prepared) -> Summary:
    from tasks import steps  # late, since what is slow in it loads while the input is checked

    with prepared.run.held_open():
        lots = steps.size_lots(prepared)
        solution = steps.schedule(prepared, lots)
        evaluation = steps.evaluate_plan(prepared, solution)
        purchases = steps.purchase(prepared, solution, evaluation)
        explanations = steps.explain(prepared, solution, evaluation)
        risks = steps.assess_risk(prepared, solution, evaluation)
        past = steps.look_back(prepared)
        tables = steps.build_tables(
            prepared, solution, evaluation, purchases, explanations, risks, past
        )
    return steps.publish(prepared.run, tables)


def replay(out_dir: Path, run_id: str, to_dir: Path) -> tuple[bool, str]:
    """Publish the new plan to `to_dir`, and compare the two."""
    kept = KeptInput(OutputFolder(out_dir), run_id)
    settings = kept.settings()  # first, so that a wrong id leaves no failed run behind
    with open_run(to_dir, lambda: settings) as run:
        plan_and_publish(prepare(run, kept))
    return compare_plans(kept, run)
