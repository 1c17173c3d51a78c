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
from tasks.report.documents import IN_LATEST
from tasks.store import database, history
from tasks.store.database import Row
from tasks.store.folder import OutputFolder

_ID_TIME = "%Y%m%d-%H%M%S"
_NO_NOTE = "The disk is full, or the run was killed as it started: it could write nothing."


def _now() -> str:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None).isoformat()


class Journal:
    """A run's own folder, with its row of `runs` as it would stand if the run were killed now."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.work_db = path / "work.duckdb"
        try:
            self.row: Row = json.loads((path / "run.json").read_text(encoding="utf-8"))
        except (OSError, ValueError):  # Until the first note, the folder's name is all there is.
            time = dt.datetime.strptime(path.name.rpartition("-")[0], _ID_TIME).isoformat()
            self.row = {"run_id": path.name, "started_at": time, "finished_at": time}
            self.row |= {"status": "failed", "error": _NO_NOTE, "version": version("fillplan")}

    @classmethod
    def begin(cls, folder: OutputFolder, flow_run_id: str | None) -> "Journal":
        # The date comes first so that DuckDB can skip the rows of other runs by their prefix.
        journal = cls(folder.runs / f"{dt.datetime.now(dt.UTC):{_ID_TIME}}-{secrets.token_hex(2)}")
        journal.row |= {"started_at": _now(), "flow_run_id": flow_run_id}
        journal.path.mkdir(parents=True)
        journal.step("starting")
        return journal

    def step(self, doing: str) -> None:
        self.note(error=f"Killed while {doing}, by a signal, a lack of memory or a power cut.")

    def note(self, **columns: object) -> None:
        self.row |= columns | {"finished_at": _now()}
        draft = self.path / "run.draft"
        draft.write_text(json.dumps(self.row), encoding="utf-8")
        draft.replace(self.path / "run.json")

    def as_published(self) -> Row:
        return self.row | {"status": "published", "error": None, "finished_at": _now()}

    def note_failure(self, error: BaseException) -> None:
        rejected = is_rejection(error)
        with suppress(OSError):
            if not rejected:
                for file in self.path.glob(f"{self.work_db.name}*"):
                    file.unlink()  # On a full disk this makes room for the note.
        with suppress(OSError):
            try:
                self.note(status="rejected" if rejected else "failed", error=cause_of(error))
            except OSError:
                self.note(settings=None)  # They are most of the note, and the rest may fit.

    def discard(self) -> None:
        shutil.rmtree(self.path, ignore_errors=True)


def unrecorded(folder: OutputFolder) -> list[Journal]:
    """The runs that are under way, or that ended and could not record it."""
    return [Journal(path) for path in sorted(folder.runs.glob("[0-9]*-*-*"))]


def record_ended_runs(
    folder: OutputFolder, afresh: bool = False, under_way: Journal | None = None
) -> None:
    """Move the journals into the history. Hold the folder's lock, so that their runs have ended."""
    ended = [one for one in unrecorded(folder) if not under_way or one.path != under_way.path]
    with database.updating(folder, IN_LATEST, afresh) as db:
        for journal in ended:
            if not history.find_run(db, journal.row["run_id"]):
                history.add_row(db, "runs", journal.row)
                if journal.row["status"] == "rejected" and journal.work_db.exists():
                    with suppress(duckdb.IOException):
                        history.add_validation_results(db, journal.row["run_id"], journal.work_db)
    for journal in ended:
        journal.discard()
