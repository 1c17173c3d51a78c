"""Publishing a comparison: three tables, a page of charts and a Prefect artifact."""

from pathlib import Path

from models.planning import Solution
from tasks.preparing import Prepared
from tasks.runs.orchestration import step
from tasks.store.database import Row
from tasks.trials.comparison.concluding import conclude
from tasks.trials.comparison.curves import curves_of
from tasks.trials.comparison.measuring import measure
from tasks.trials.comparison.methods import Pairing
from tasks.trials.comparison.tables import as_shown, notes, tables_of
from tasks.trials.findings import Findings, TrialReport, chart_data, report_trial
from tasks.trials.trial import publish_trial

_TEMPLATE = Path(__file__).with_name("comparison.html")


@step("Publish the comparison", after=["prepared"])
def publish_comparison(
    prepared: Prepared, methods: list[Pairing], outcomes: list[Solution | Row]
) -> TrialReport:
    """Measure every method's plan, publish the figures and draw them."""
    run, measured = prepared.run, measure(prepared, dict(zip(methods, outcomes, strict=True)))
    publish_trial(run, "compared", measured.tables("method_comparison", "weeks", "progress"))
    shown = list(map(as_shown, measured.solved))
    found = Findings(
        conclude(measured.results), tables_of(shown), notes(measured), measured.unsolved
    )
    data = chart_data(measured, shown) | curves_of(measured)
    return report_trial(prepared, _TEMPLATE, f"Methods compared from {run.first_week}", data, found)
