"""The steps from a prepared problem to a published plan, in order. Each is a Prefect task."""

import logging
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from fillplan_base.errors import RunFailed
from fillplan_base.summary import Summary
from models import planning
from models.core.budget import Progress
from models.core.evaluate import Evaluation, evaluate
from models.lot_sizing.result import LotSizingResult
from models.planning import Solution
from tasks.preparing import Prepared
from tasks.previous_plan.changes import missed_fills, paired_fills
from tasks.previous_plan.past_weeks import past_frames
from tasks.previous_plan.starting import stage_multipliers
from tasks.report.documents import IN_LATEST
from tasks.results.explaining import explanation_frames
from tasks.results.marts import ACTUALS, Frames, build_marts
from tasks.results.order_numbers import numbered
from tasks.results.purchasing import open_orders, purchase_frames
from tasks.results.solved import cost_columns, plan_frames
from tasks.results.uncertainty import Uncertainty, uncertainty_of
from tasks.runs import monitoring
from tasks.runs.orchestration import step
from tasks.runs.run import Run
from tasks.runs.summary import summarise
from tasks.solving.progress import describe, logged
from tasks.solving.spreading import spread_weeks
from tasks.store import database, history, postgres

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PlanTables:
    work_db: Path  # its schema main holds them
    costs: database.Row  # columns of `runs`


@step("Size lots", "sizing lots", after=["prepared"])
def size_lots(prepared: Prepared) -> LotSizingResult:
    """Decide how many jars of each product to fill in each week."""
    run, problem = prepared.run, prepared.problem
    products, sites = len(problem.products), len(problem.sites)
    log.info("Sizing lots: %d products, %d sites, %d weeks.", products, sites, problem.weeks)
    log.info("A plan's score is its money and penalties together; the lower the better.")
    methods, budget = run.settings.methods(), logged(run.settings.budget())
    lots = run.solver.solve(planning.size_lots, problem, methods, budget=budget)
    ending = f"reached the {lots.status.replace('_', ' ')}"
    log.info("%s", describe(Progress(ending, lots.seconds, lots.cost, lots.lower_bound, lots.gap)))
    run.journal.note(
        lot_sizing=lots.method, lot_sizing_status=lots.status, lot_sizing_seconds=lots.seconds
    )
    stage_multipliers(run, lots.multipliers)
    return lots


@step("Schedule", "scheduling", after=["lots"])
def schedule(prepared: Prepared, lots: LotSizingResult) -> Solution:
    """Decide the site and the running order of each week's fills."""
    run, problem, methods = prepared.run, prepared.problem, prepared.run.settings.methods()
    solution = planning.schedule(
        problem, lots, methods, run.settings.budget(), partial(spread_weeks, run)
    )
    run.journal.note(scheduling=methods.scheduling, scheduling_seconds=solution.scheduled.seconds)
    log.info("Scheduled %d weeks in %.1f s.", problem.weeks, solution.scheduled.seconds)
    return solution


@step("Evaluate", "evaluating the plan", after=["solution"])
def evaluate_plan(prepared: Prepared, solution: Solution) -> Evaluation:
    """Replay the plan, and refuse it if it breaks a rule."""
    return evaluate(prepared.problem, solution.scheduled.plan).require_valid()


@step("Purchase", "planning purchases", after=["evaluation"])
def purchase(prepared: Prepared, solution: Solution, evaluation: Evaluation) -> Frames:
    """Decide when to order the components that the fills need, and how many."""
    run, fills = prepared.run, solution.scheduled.plan.fills
    horizon = run.settings.horizon_weeks
    return purchase_frames(evaluation.problem, fills, evaluation.stock, open_orders(run), horizon)


@step("Explain", "explaining the plan", after=["evaluation"])
def explain(prepared: Prepared, solution: Solution, evaluation: Evaluation) -> Frames:
    """Find the reason for each shortage, and what more hours would be worth."""
    plan = solution.scheduled.plan
    return explanation_frames(prepared, plan, evaluation, solution.lots.hour_values)


@step("Assess risk", "assessing the risk", after=["evaluation"])
def assess_risk(prepared: Prepared, solution: Solution, evaluation: Evaluation) -> Uncertainty:
    """Work out the sales that the plan is likely to lose, given the errors of past forecasts."""
    return uncertainty_of(prepared, solution.scheduled.plan, evaluation)


@step("Look back", "looking back", after=["prepared"])
def look_back(prepared: Prepared) -> Frames:
    """Fetch what the earlier plans expected of the last weeks, and the stock they were given."""
    run = prepared.run
    return past_frames(run.folder, run.first_week, prepared.earlier.previous)


@step("Build tables", "building the tables", after=["purchases", "explanations", "risks", "past"])
def build_tables(
    prepared: Prepared,
    solution: Solution,
    evaluation: Evaluation,
    purchases: Frames,
    explanations: Frames,
    risks: Uncertainty,
    past: Frames,
) -> PlanTables:
    """Build the plan's tables and KPIs in the working database."""
    run, problem, scheduled = prepared.run, prepared.problem, solution.scheduled
    plan = plan_frames(problem, run.settings, evaluation, scheduled, risks.risk)
    if past:  # first, since what happened explains what has changed
        build_marts(run.work_db, past | {"weeks": plan["weeks"]}, ACTUALS)
        plan["missed_fills"] = missed_fills(run, prepared.earlier)
    fills = scheduled.plan.fills
    plan["fill_pairs"] = paired_fills(run, prepared.earlier, problem, fills, evaluation)
    numbers = numbered(run, plan["jobs"], purchases["purchases"])
    build_marts(run.work_db, plan | purchases | numbers | explanations | risks.frames)
    if replaced := prepared.earlier.replaced:  # not noted sooner, since a trial replaces no plan
        run.journal.note(replaced_run_id=replaced.run_id)
    return PlanTables(run.work_db, cost_columns(evaluation.cost, solution.lots))


@step("Publish", "publishing", after=["tables"])
def publish(run: Run, tables: PlanTables) -> Summary:
    """Add the tables to the history, and show them to all who read or watch it."""
    settings = run.settings
    with database.updating(run.folder, IN_LATEST) as db:
        history.add_row(db, "runs", run.journal.as_published() | tables.costs)
        history.add_plan(db, run.id, tables.work_db)
        summary, current = summarise(db, run.folder, run.id), history.current_plan(db)
        if settings.retention_runs:
            history.prune(db, settings.retention_runs)
    log.info("Published to %s.", run.folder.published)
    if current and not summary.is_current:
        log.warning(
            "The plan from %s, run %s, stays the current one, since it starts later. If its week "
            "or this run's was a slip, take that run out of use with `fillplan withdraw RUN_ID`.",
            current["first_week"],
            current["run_id"],
        )
    monitoring.show_plan(tables.work_db, summary, settings)
    if settings.postgres_url:
        try:
            postgres.catch_up(run.folder, settings.postgres_url, settings.postgres_schema)
        except RunFailed as error:
            message = f"{error} The next run catches up."
            monitoring.alert("fillplan.postgres.behind", message, summary)
    return summary
