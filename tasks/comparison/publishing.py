"""Publishing a comparison: three tables, a page of charts and a Prefect artifact."""

from pathlib import Path

from models.planning import Solution
from tasks.comparison.curves import curves_of
from tasks.comparison.measuring import measure
from tasks.comparison.methods import Method
from tasks.comparison.tables import notes, tables_of
from tasks.comparison.trying import NoPlan
from tasks.orchestration import step
from tasks.run import Run
from tasks.trial import publish_trial
from tasks.trial_report import TrialReport, report_trial


@step("Publish the comparison")
def publish_comparison(
    run: Run, methods: list[Method], outcomes: list[Solution | NoPlan]
) -> TrialReport:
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
    return report_trial(
        run,
        Path(__file__).with_name("comparison.html"),
        f"Methods compared from {run.first_week}",
        curves_of(measured),
        tables=tables_of(measured.methods),
        notes=notes(measured.methods),
        unsolved=[row["method"] for row in measured.methods if row["status"] != "solved"],
    )
