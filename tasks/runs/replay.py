"""Bringing back what a past run kept, and comparing its plan with a new one."""

from dataclasses import dataclass
from pathlib import Path

import duckdb

from tasks.runs.run import Run
from tasks.settings import Settings
from tasks.store import database, history
from tasks.store.database import Row, rows
from tasks.store.folder import OutputFolder

_COST = "{money:,.0f} in money and {penalties:,.0f} in penalties"


@dataclass(frozen=True)
class KeptInput:
    """The cleaned input of a published run, with what it carried over."""

    folder: OutputFolder
    run_id: str

    def settings(self) -> Settings:
        """The run's settings, without those that would reach beyond the replay's own folder."""
        with database.reading(self.folder) as db:
            run = history.published_run(db, self.run_id)
        elsewhere = dict.fromkeys(("postgres_url", "retention_runs", "dask_scheduler", "export_to"))
        return Settings.model_validate_json(run["settings"]).model_copy(update=elsewhere)

    def restore(self, work_db: Path) -> None:
        with database.reading(self.folder, migrated=True) as db, duckdb.connect(work_db) as work:
            history.copy_inputs(db, self.run_id, work)


def compare_plans(kept: KeptInput, replay: Run) -> tuple[bool, str]:
    """Whether the two are the same, and a verdict in words."""
    run_id = kept.run_id
    original, fills, jobs = _plan_of(kept.folder, run_id)
    replayed, new_fills, new_jobs = _plan_of(replay.folder, replay.id)
    changed_fills = len({fill[:2] for fill in fills ^ new_fills})
    changed_jobs = len({job[:2] for job in jobs ^ new_jobs})
    cost, before = (_COST.format_map(run) for run in (replayed, original))
    if not (changed_fills or changed_jobs):
        same = f"the same {len(fills):,} fills and jobs, at {cost}"
        return True, f"Reproduced run {run_id}: {same}."
    why = "If time_limit cuts a search short, its plan depends on the machine's speed."
    if (then := original["version"]) != (now := replayed["version"]):
        why = f"That run was made by fillplan {then}, and this is {now}, which may plan otherwise."
    return False, (
        f"The replay differs from run {run_id} in {changed_fills:,} fills and the place of "
        f"{changed_jobs:,} jobs. It comes to {cost}, against {before}. {why}"
    )


def _plan_of(folder: OutputFolder, run_id: str) -> tuple[Row, set[tuple], set[tuple]]:
    with database.reading(folder, migrated=True) as db:
        jobs = rows(db, "from schedule where run_id = ?", run_id)
        [run] = rows(db, "from runs join kpi_run using (run_id) where run_id = ?", run_id)
        return (
            run,
            {(job["sku"], job["week"], job["quantity"]) for job in jobs},
            {(job["sku"], job["week"], job["site"], job["position"]) for job in jobs},
        )
