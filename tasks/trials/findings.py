"""What a trial has found, the same in the terminal, on a page and in Prefect."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tasks.preparing import Prepared
from tasks.report.html import write_page
from tasks.runs import monitoring
from tasks.store.database import Row

WHOLE, TENTHS, SHARE = "z,.0f", "z,.1f", "z.2%"

Column = tuple[str, str, str]  # a heading, the name of its figure in a row, and a format


@dataclass(frozen=True)
class Table:
    title: str
    about: str
    header: list[str]  # a name, and then figures
    rows: list[list[str]]


@dataclass(frozen=True)
class TrialReport:
    run_id: str
    tables: list[Table]
    notes: list[str]
    unsolved: list[str]  # the names that have no figures
    database: Path
    page: Path


def table_of(title: str, about: str, key: str, columns: Sequence[Column], rows: list[Row]) -> Table:
    """`key` is the column that names each row."""
    return Table(
        title,
        about,
        [key.capitalize(), *(heading for heading, _, _ in columns)],
        [[row[key], *(_cell(row.get(name), form) for _, name, form in columns)] for row in rows],
    )


def _cell(figure: float | None, form: str) -> str:
    return "-" if figure is None else format(figure, form)


def report_trial(
    prepared: Prepared,
    template: Path,
    title: str,
    data: object,
    tables: list[Table],
    notes: list[str],
    unsolved: list[str],
) -> TrialReport:
    """The template extends trial.html, and gives its name to the page and to the artifact."""
    run, problem = prepared.run, prepared.problem
    page, draft = run.folder.root / template.name, run.folder.private / f"{run.id}.html"
    write_page(draft, template, title, data, run=run, problem=problem, tables=tables, notes=notes)
    draft.replace(page)
    shown = [(table.header, table.rows) for table in tables]
    shown += [(["Notes"], [[note] for note in notes])] if notes else []
    monitoring.show_tables(template.stem, f"{title}.", shown)
    return TrialReport(run.id, tables, notes, unsolved, run.folder.published, page)


def by_week(key: str, weeks: list[Row]) -> dict[str, object]:
    """Rows by name and week, as the charts of trial.js take them."""
    names = list(dict.fromkeys(row[key] for row in weeks))
    drawn = [{k: v for k, v in row.items() if k != "week_start"} for row in weeks]
    return {"names": names, "weeks": [[row for row in drawn if row[key] == n] for n in names]}
