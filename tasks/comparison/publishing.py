"""Publishing a comparison: three tables, a page of charts and a Prefect artifact."""

from dataclasses import dataclass
from pathlib import Path

from models.planning import Solution
from tasks import monitoring
from tasks.comparison.measuring import measure
from tasks.comparison.methods import Method
from tasks.comparison.page import write_comparison_page
from tasks.comparison.tables import Table, notes, tables_of
from tasks.comparison.trying import NoPlan
from tasks.orchestration import step
from tasks.run import Run
from tasks.trial import publish_trial

PAGE = "comparison.html"


@dataclass(frozen=True)
class Comparison:
    run_id: str
    tables: list[Table]  # none if no method has a plan
    notes: list[str]
    database: Path
    page: Path


@step("Publish the comparison")
def publish_comparison(
    run: Run, methods: list[Method], outcomes: list[Solution | NoPlan]
) -> Comparison:
    """Measure every method's plan, publish the figures and draw them."""
    measured = measure(run, dict(zip(methods, outcomes, strict=True)))
    publish_trial(
        run,
        "compared",
        {
            "method_comparison": measured.methods,
            "method_comparison_weeks": measured.weeks,
            "method_comparison_progress": measured.progress,
        },
    )
    page, draft = run.folder.root / PAGE, run.folder.private / f"{run.id}.html"
    write_comparison_page(draft, run, measured)
    draft.replace(page)
    tables, remarks = tables_of(measured.methods), notes(measured.methods)
    shown = [(table.header, table.rows) for table in tables]
    shown += [(["Notes"], [[remark] for remark in remarks])] if remarks else []
    monitoring.show_tables("comparison", f"Methods compared from {run.first_week}.", shown)
    return Comparison(run.id, tables, remarks, run.folder.published, page)
