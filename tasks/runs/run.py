"""One run, from taking the output folder to recording how it ended."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from tasks.common.failures import interruption_behind, only_warning
from tasks.runs.journal import Journal, record_ended_runs, unrecorded
from tasks.runtime.solver_process import SolverProcess, solver_process
from tasks.settings import Settings
from tasks.store import database, postgres
from tasks.store.folder import OutputFolder

log = logging.getLogger(__name__)


class Run:
    """What the steps share. The data itself is in the run's working database."""

    def __init__(
        self,
        folder: OutputFolder,
        journal: Journal,
        settings: Settings,
        solver: SolverProcess,
        is_trial: bool = False,
    ) -> None:
        assert settings.first_week
        self.folder = folder
        self.journal = journal
        self.settings = settings
        self.solver = solver
        self.is_trial = is_trial  # it publishes no plan
        self.id: str = journal.row["run_id"]
        self.first_week = settings.first_week
        self.work_db = journal.work_db
        journal.note(
            first_week=self.first_week, solver=settings.solver, settings=settings.model_dump_json()
        )

    def held_open(self) -> duckdb.DuckDBPyConnection:
        """While this lasts, a step's own connection need not load and save the working database."""
        return duckdb.connect(self.work_db)

    def rows(self, query: str, *parameters: object) -> list[tuple]:
        with duckdb.connect(self.work_db) as db:
            return db.execute(query, parameters).fetchall()

    def sources(self) -> dict[str, str]:
        """The file, sheet or query of each input table that is given."""
        return dict(self.rows("select table_name, source from staging.sources"))


@contextmanager
def open_run(
    out_dir: Path, read_settings: Callable[[], Settings], flow_run_id: str | None = None
) -> Iterator[Run]:
    """Hold the output folder for one run, and record the run if it ends without a plan.

    The settings are read inside the run, so that their rejection is recorded like any other.
    """
    folder = OutputFolder(out_dir)
    with solver_process(start=False) as solver, folder.locked():
        is_behind = database.needs_update(folder) or bool(unrecorded(folder))
        journal = Journal.begin(folder, flow_run_id)
        settings = None
        try:
            if is_behind:
                record_ended_runs(folder, under_way=journal)
            settings = read_settings()
            log.info("Run %s plans from %s.", journal.row["run_id"], settings.first_week)
            yield Run(folder, journal, settings, solver)
        except BaseException as error:
            journal.note_failure(error)
            # Whoever interrupts a run is waiting for it to end, so the next run records that one.
            if not interruption_behind(error):
                with only_warning("The next run will finish recording this one."):
                    record_ended_runs(folder)
                    if settings and settings.postgres_url:
                        postgres.catch_up(folder, settings.postgres_url, settings.postgres_schema)
            raise
        journal.discard()
