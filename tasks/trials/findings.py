"""What a trial has found, the same in the terminal, on a page and in Prefect."""

from dataclasses import dataclass, field
from pathlib import Path

from tasks.preparing import Prepared
from tasks.report.html import write_page
from tasks.runs import monitoring
from tasks.store.database import Row
from tasks.trials.kpis import Measured
from tasks.trials.tables import Table, terms_of


@dataclass(frozen=True)
class Findings:
    conclusion: list[str]  # the verdict, and then the points that bear it out
    tables: list[Table]
    notes: list[str]
    unsolved: list[str]  # the names that have no figures
    changes: dict[str, str] = field(default_factory=dict)  # in words, by scenario
    methods: dict[str, str] = field(default_factory=dict)  # what each one that is named is

    @property
    def glossaries(self) -> dict[str, dict[str, str]]:
        """What the names in the conclusion stand for, by title."""
        both = {"What each scenario changes": self.changes, "What each method is": self.methods}
        return {title: meanings for title, meanings in both.items() if meanings}


@dataclass(frozen=True, kw_only=True)
class TrialReport(Findings):
    run_id: str
    database: Path
    page: Path


def report_trial(
    prepared: Prepared, template: Path, title: str, data: object, found: Findings
) -> TrialReport:
    """The template extends trial.html, and gives its name to the page and to the artifact."""
    run, problem = prepared.run, prepared.problem
    page, draft = run.folder.root / template.name, run.folder.private / f"{run.id}.html"
    write_page(draft, template, title, data, run=run, problem=problem, found=found)
    draft.replace(page)
    monitoring.show_tables(template.stem, f"{title}.", _for_the_artifact(found))
    return TrialReport(**vars(found), run_id=run.id, database=run.folder.published, page=page)


def _for_the_artifact(found: Findings) -> list[tuple[list[str], list[list[str]]]]:
    """An artifact has tables only, so each title stands in the corner of its table."""
    tables = [
        (["Conclusion"], [[point] for point in found.conclusion]),
        (["Scenario", "What it changes"], [[*change] for change in found.changes.items()]),
        (["Method", "What it is"], [[*method] for method in found.methods.items()]),
        *(([table.title, *table.header[1:]], table.rows) for table in found.tables),
        (["Notes"], [[note] for note in found.notes]),
    ]
    return [(header, rows) for header, rows in tables if rows]


def chart_data(measured: Measured, shown: list[Row]) -> Row:
    """What trial.js draws: each variant's totals, its weeks, and the terms of its cost."""
    key, names = measured.key, [row[measured.key] for row in shown]
    weeks = [row | {"week_start": None} for row in measured.details["weeks"]]  # JSON has no dates
    costs = {
        total: {term.label: [row[term.name] for row in shown] for term in terms_of(total, shown)}
        for total in ("money", "penalties")
    }
    by_name = [[row for row in weeks if row[key] == name] for name in names]
    return {"names": names, "results": shown, "weeks": by_name, "costs": costs}
