"""A run that publishes findings and no plan, so it leaves the current plan alone."""

import logging
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

import polars as pl
import polars.selectors as cs

from fillplan_base.errors import RunFailed
from tasks.preparing import Prepared, prepare
from tasks.report.documents import IN_LATEST
from tasks.runs.journal import Journal, record_ended_runs
from tasks.runs.run import Run
from tasks.runtime.solver_process import solver_process
from tasks.settings import Settings
from tasks.store import database, history, postgres
from tasks.store.database import Row
from tasks.store.folder import OutputFolder

log = logging.getLogger(__name__)


@contextmanager
def open_trial(
    out_dir: Path, read_settings: Callable[[], Settings], flow_run_id: str | None = None
) -> Iterator[Run]:
    """Work in a temporary folder: the weekly run need not wait, and a failure leaves no trace."""
    folder, settings = OutputFolder(out_dir), read_settings()
    with folder.locked():  # which also finds out now whether the folder can be written
        if database.needs_update(folder):
            record_ended_runs(folder)
    with solver_process() as solver, tempfile.TemporaryDirectory(prefix="fillplan-") as scratch:
        journal = Journal.begin(OutputFolder(Path(scratch)), flow_run_id)
        yield Run(folder, journal, settings, solver, is_trial=True)


def prepare_variant(trial: Run, name: str, input_path: Path, settings: Settings) -> Prepared:
    """The input as read under other settings, in a working database of its own."""
    log.info("Reading the input for %s.", name)
    journal = Journal.begin(OutputFolder(Path(tempfile.mkdtemp(dir=trial.journal.path))), None)
    return prepare(Run(trial.folder, journal, settings, trial.solver, is_trial=True), input_path)


def publish_trial(run: Run, status: str, tables: Mapping[str, Sequence[Row]]) -> None:
    """Add the run, with a status of its own, and its rows to the history."""
    with run.folder.locked():
        with database.updating(run.folder, IN_LATEST) as db:
            db.begin()
            history.add_row(db, "runs", run.journal.as_published() | {"status": status})
            for table, rows in tables.items():
                if rows:  # of which the columns that the table has are published
                    found = pl.DataFrame(rows, infer_schema_length=None)
                    published = cs.by_name(db.table(table).columns, require_all=False)
                    db.register("found", found.select(published))
                    insert = f"insert into {table} by name select ? as run_id, * from found"
                    db.execute(insert, [run.id])
            db.commit()
        if url := run.settings.postgres_url:
            try:
                postgres.catch_up(run.folder, url, run.settings.postgres_schema)
            except RunFailed as error:
                log.warning("%s The next run catches up.", error)
