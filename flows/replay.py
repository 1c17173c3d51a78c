"""Solving a past run again, from the inputs and settings that it kept."""

from pathlib import Path

from tasks.replay import Replay, compare_plans, kept_settings, restore_inputs
from tasks.run import open_run
from tasks.steps import publish, purchase, schedule, size_lots
from tasks.store.folder import OutputFolder


def replay(out_dir: Path, run_id: str, to_dir: Path) -> Replay:
    """Publish the new plan to `to_dir`, and compare the two."""
    folder = OutputFolder(out_dir)
    settings = kept_settings(folder, run_id)
    with open_run(to_dir, lambda: settings) as run:
        restore_inputs(folder, run_id, run)
        lots = size_lots(run)
        scheduled = schedule(run, lots)
        purchase(run, scheduled)
        publish(run, lots, scheduled)
    return compare_plans(folder, run_id, run.folder, run.id)
