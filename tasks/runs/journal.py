"""What is known of a run that is not in the history yet, kept on disk in case it is killed."""

import datetime as dt
import json
import secrets
import shutil
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

import duckdb

from tasks.common.failures import cause_of, is_rejection
from tasks.report.documents import DOCUMENTS
from tasks.store import database, history
from tasks.store.database import Row
from tasks.store.folder import OutputFolder


def _now() -> str:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None).isoformat()


class Journal:
    """A run's own folder, with its row of `runs` as it would stand if the run were killed now."""

    def __init__(self, path: Path, row: Row) -> None:
        self.path = path
        self.row = row
        self.work_db = path / "work.duckdb"

    @classmethod
    def begin(cls, folder: OutputFolder, flow_run_id: str | None) -> "Journal":
        # The date comes first so that DuckDB can skip the rows of other runs by their prefix.
        run_id = f"{dt.datetime.now(dt.UTC):%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        row = {"run_id": run_id, "started_at": _now(), "flow_run_id": flow_run_id}
        journal = cls(folder.runs / run_id, row | {"version": version("fillplan")})
        journal.path.mkdir(parents=True)
        journal.step("starting")
        return journal

    def step(self, doing: str) -> None:
        cause = f"Killed while {doing}, by a signal, a lack of memory or a power cut."
        self.note(status="failed", error=cause)

    def note(self, **columns: object) -> None:
        self.row |= columns | {"finished_at": _now()}
        draft = self.path / "run.draft"
        draft.write_text(json.dumps(self.row), encoding="utf-8")
        draft.replace(self.path / "run.json")

    def as_published(self) -> Row:
        return self.row | {"status": "published", "error": None, "finished_at": _now()}

    def note_failure(self, error: BaseException) -> None:
        rejected = is_rejection(error)
        if not rejected:
            for file in self.path.glob(f"{self.work_db.name}*"):
                with suppress(OSError):
                    file.unlink()  # On a full disk this makes room for the note.
        with suppress(OSError):
            self.note(status="rejected" if rejected else "failed", error=cause_of(error))

    def discard(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)


def unrecorded(folder: OutputFolder) -> list[Journal]:
    """The runs that are under way, or that ended and could not record it."""
    journals = []
    for path in sorted(folder.runs.glob("*")):
        try:
            row = json.loads((path / "run.json").read_text(encoding="utf-8"))
        except (OSError, ValueError):
            row = {}  # It died before its first note.
        journals.append(Journal(path, row))
    return journals


def record_ended_runs(folder: OutputFolder, afresh: bool = False) -> None:
    """Move every journal into the history. With the folder's lock held, their runs have ended."""
    journals = unrecorded(folder)
    with database.updating(folder, DOCUMENTS, afresh) as db:
        for journal in journals:
            if journal.row and not history.find_run(db, journal.row["run_id"]):
                history.add_row(db, "runs", journal.row)
                if journal.row["status"] == "rejected" and journal.work_db.exists():
                    with suppress(duckdb.IOException):
                        history.add_validation_results(db, journal.row["run_id"], journal.work_db)
    for journal in journals:
        journal.discard()
