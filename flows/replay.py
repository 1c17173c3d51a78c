"""Solving a past run again, from the inputs and settings that it kept."""

from pathlib import Path

from flows.weekly_steps import plan_and_publish
from tasks.preparing import prepare
from tasks.runs.replay import KeptInput, Replay, compare_plans
from tasks.runs.run import open_run
from tasks.store.folder import OutputFolder


def replay(out_dir: Path, run_id: str, to_dir: Path) -> Replay:
    """Publish the new plan to `to_dir`, and compare the two."""
    kept = KeptInput(OutputFolder(out_dir), run_id)
    settings = kept.settings()  # first, so that a wrong id leaves no failed run behind
    with open_run(to_dir, lambda: settings) as run:
        plan_and_publish(prepare(run, kept))
    return compare_plans(kept.folder, run_id, run.folder, run.id)
