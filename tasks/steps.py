"""The steps of the weekly flow. Each is a Prefect task over plain functions."""

import logging
from pathlib import Path

from models import scheduling
from models.evaluate import evaluate
from models.lot_sizing.result import LotSizingResult
from models.scheduling import SchedulingResult
from tasks import inputs, monitoring, rolling
from tasks.changes import paired_fills
from tasks.explaining import write_explanations
from tasks.failures import RunFailed
from tasks.marts import build_marts
from tasks.orchestration import step
from tasks.purchasing import plan_purchases
from tasks.run import Run
from tasks.solved import write_solved
from tasks.solving import solve_lots, solve_schedule
from tasks.stability import keep_near_fills
from tasks.store import database, history, postgres
from tasks.summary import Summary, summarise

log = logging.getLogger(__name__)


@step("Extract")
def extract(run: Run, input_path: Path) -> Run:
    """Read the input tables into the run's working database."""
    run.journal.step("reading the input")
    row_counts = inputs.extract(input_path, run.work_db, run.settings)
    log.info("Rows read: %s.", ", ".join(f"{name} {rows:,}" for name, rows in row_counts.items()))
    return run


@step("Validate")
def validate(run: Run) -> Run:
    """Check the input, and take the frozen weeks from the previous plan."""
    run.journal.step("checking the input")
    previous = rolling.previous_plan(run.folder, run.first_week)
    try:
        checks = inputs.validate(run.work_db, run.settings, previous.forecast if previous else None)
        monitoring.log_checks(checks)
        rolling.carry_frozen_weeks(run.work_db, run.settings, previous)
        keep_near_fills(run.work_db, run.settings, previous)
    finally:
        monitoring.show_checks(run.work_db)
    run.journal.note(
        input_hash=inputs.input_hash(run.work_db),
        previous_run_id=previous.run_id if previous else None,
    )
    return run


@step("Size lots")
def size_lots(run: Run) -> LotSizingResult:
    """Decide how many jars of each product to fill in each week."""
    run.journal.step("sizing lots")
    problem, settings = run.problem, run.settings
    scheduling.check_method(problem, settings.scheduling)
    products, sites = len(problem.products), len(problem.sites)
    log.info("Sizing lots: %d products, %d sites, %d weeks.", products, sites, problem.weeks)
    lots = solve_lots(run)
    run.journal.note(
        lot_sizing=lots.method, lot_sizing_status=lots.status, lot_sizing_seconds=lots.seconds
    )
    return lots


@step("Schedule", after="lots")
def schedule(run: Run, lots: LotSizingResult) -> SchedulingResult:
    """Decide the site and the running order of each week's fills."""
    run.journal.step("scheduling")
    scheduled = solve_schedule(run, lots)
    run.journal.note(scheduling=scheduled.method, scheduling_seconds=scheduled.seconds)
    log.info("Scheduled %d weeks in %.1f s.", run.problem.weeks, scheduled.seconds)
    return scheduled


@step("Purchase", after="scheduled")
def purchase(run: Run, scheduled: SchedulingResult) -> Run:
    """Decide when to order the components that the fills need, and how many."""
    run.journal.step("planning purchases")
    if orders := plan_purchases(run, scheduled.plan.fills):
        log.info("Planned %d orders of components.", orders)
    return run


@step("Publish", after="run")
def publish(run: Run, lots: LotSizingResult, scheduled: SchedulingResult) -> Summary:
    """Replay the plan, refuse it if it breaks a rule, and publish it with its KPIs."""
    run.journal.step("publishing")
    settings = run.settings
    evaluation = evaluate(run.problem, scheduled.plan).require_valid()
    fill_pairs = paired_fills(run, scheduled.plan.fills)
    write_solved(run.work_db, run.problem, settings, evaluation, scheduled, fill_pairs)
    write_explanations(run, scheduled.plan, evaluation, lots.hour_values)
    build_marts(run.work_db)
    cost, bound = evaluation.cost, lots.lower_bound
    figures = {
        "cost": cost.total,
        "unavoidable_cost": cost.unavoidable,
        "lower_bound": bound,
        "gap": None if bound is None else cost.gap(bound),
    }
    with database.updating(run.folder) as db:
        history.add_row(db, "runs", run.journal.as_published() | figures)
        history.add_plan(db, run.id, run.work_db)
        summary = summarise(db, run.folder, run.id)
        if settings.retention_runs:
            history.prune(db, settings.retention_runs)
    log.info("Published to %s.", run.folder.published)
    monitoring.show_plan(run.work_db, summary, settings)
    if settings.postgres_url:
        try:
            postgres.catch_up(run.folder, settings.postgres_url, settings.postgres_schema)
        except RunFailed as error:
            message = f"{error} The next run catches up."
            monitoring.alert("fillplan.postgres.behind", message, summary)
    return summary
