"""Bringing back what a past run kept, and comparing its plan with a new one."""

from dataclasses import dataclass
from pathlib import Path

import duckdb

from tasks.settings import Settings
from tasks.store import database, history
from tasks.store.database import Row, rows
from tasks.store.folder import OutputFolder


@dataclass(frozen=True)
class Replay:
    original: Row  # of runs
    replayed: Row
    fills: int
    changed_fills: int
    changed_jobs: int

    @property
    def is_identical(self) -> bool:
        return not (self.changed_fills or self.changed_jobs)


@dataclass(frozen=True)
class KeptInput:
    """The cleaned input of a published run, with what it carried over."""

    folder: OutputFolder
    run_id: str

    def settings(self) -> Settings:
        """Less those that would make a replay touch anything but its own folder."""
        with database.reading(self.folder) as db:
            run = history.published_run(db, self.run_id)
        elsewhere = dict.fromkeys(("postgres_url", "retention_runs", "dask_scheduler"))
        return Settings.model_validate_json(run["settings"]).model_copy(update=elsewhere)

    def restore(self, work_db: Path) -> None:
        with database.reading(self.folder, migrated=True) as db, duckdb.connect(work_db) as work:
            history.copy_inputs(db, self.run_id, work)


def compare_plans(folder: OutputFolder, run_id: str, other: OutputFolder, other_id: str) -> Replay:
    original, fills, jobs = _plan_of(folder, run_id)
    replayed, new_fills, new_jobs = _plan_of(other, other_id)
    changed_fills = {fill[:2] for fill in fills ^ new_fills}
    changed_jobs = {job[:2] for job in jobs ^ new_jobs}
    return Replay(original, replayed, len(fills), len(changed_fills), len(changed_jobs))


def _plan_of(folder: OutputFolder, run_id: str) -> tuple[Row, set[tuple], set[tuple]]:
    with database.reading(folder) as db:
        jobs = rows(db, "from schedule where run_id = ?", run_id)
        return (
            history.published_run(db, run_id),
            {(job["sku"], job["week"], job["quantity"]) for job in jobs},
            {(job["sku"], job["week"], job["site"], job["position"]) for job in jobs},
        )
