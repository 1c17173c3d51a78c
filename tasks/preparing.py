"""The steps before solving. Every flow gets its problem from `prepare`."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path

from models.core import Problem
from models.demand import learning
from models.demand.errors import weeks_to_measure
from models.demand.learning import Learnt
from tasks import inputs
from tasks.forecast_doubts import doubts_of
from tasks.previous_plan.earlier import Earlier, earlier_plans
from tasks.previous_plan.past_weeks import stage_past_forecasts, stage_past_orders
from tasks.previous_plan.rolling import carry_over_plan
from tasks.previous_plan.starting import load_start, stage_start
from tasks.report.words import count
from tasks.runs import monitoring
from tasks.runs.orchestration import step
from tasks.runs.replay import KeptInput
from tasks.runs.run import Run

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Extracted:
    work_db: Path  # its schemas raw and staging hold the input as read
    input_path: Path


@dataclass(frozen=True)
class Staged:
    work_db: Path  # its staging holds all that the plan depends on, as the store will keep it
    earlier: Earlier


@dataclass(frozen=True, eq=False)
class Built:
    run: Run
    problem: Problem
    earlier: Earlier


@dataclass(frozen=True, eq=False)
class Prepared(Built):
    learnt: Learnt

    @property
    def has_errors(self) -> bool:
        """Whether there was history enough to learn buffers from."""
        return self.learnt.errors is not None


def prepare(run: Run, source: Path | KeptInput) -> Prepared:
    """From the user's input, or for a replay from the staging tables that a past run kept."""
    with run.held_open():
        built, is_replay = build_problem(run, _staged(run, source)), isinstance(source, KeptInput)
        return choose_start(learn_buffers(forecast(built, is_replay)), is_replay)


def _staged(run: Run, source: Path | KeptInput) -> Staged:
    if isinstance(source, KeptInput):
        source.restore(run.work_db)
        return Staged(run.work_db, Earlier())
    earlier = earlier_plans(run.folder, run.first_week)
    extracted = extract(run, source)
    try:
        return carry_over(run, validate(run, extracted, earlier), earlier)
    finally:
        monitoring.show_checks(run.work_db)


@step("Extract", "reading the input")
def extract(run: Run, input_path: Path) -> Extracted:
    """Read the input tables into the run's working database."""
    run.solver.start()  # It loads on another core while the input is read and checked.
    row_counts = inputs.extract(input_path, run.work_db, run.settings)
    log.info("Rows read: %s.", ", ".join(f"{name} {rows:,}" for name, rows in row_counts.items()))
    return Extracted(run.work_db, input_path)


@step("Validate", "checking the input", after=["extracted"])
def validate(run: Run, extracted: Extracted, earlier: Earlier) -> Extracted:
    """Check the input, and reject it if a critical check fails."""
    checks = inputs.validate(
        extracted.work_db, run.settings, earlier.previous_tables, input_path=extracted.input_path
    )
    monitoring.log_warnings(checks)
    log.info("The input passed %d of %d checks.", sum(c.success for c in checks), len(checks))
    return replace(extracted)  # Prefect draws its arrow from the step that made an object.


@step("Carry over", "carrying over the previous plan", after=["validated"])
def carry_over(run: Run, validated: Extracted, earlier: Earlier) -> Staged:
    """Stage what this plan takes over from the previous one."""
    work_db, findings = validated.work_db, carry_over_plan(run, earlier)
    monitoring.log_warnings(inputs.record_checks(work_db, run.settings, findings))
    stage_past_forecasts(run)
    stage_past_orders(run, earlier.previous)
    run.journal.note(previous_run_id=earlier.previous and earlier.previous.run_id)
    return Staged(work_db, earlier)


@step("Build the problem", "building the problem", after=["staged"])
def build_problem(run: Run, staged: Staged) -> Built:
    """Turn the staging tables into the plain data that the models take."""
    run.journal.note(input_hash=inputs.input_hash(staged.work_db))
    problem = inputs.load_problem(staged.work_db, run.settings)
    run.journal.note(smoothing_cost=problem.smoothing_cost)
    return Built(run, problem, staged.earlier)


@step("Forecast", "forecasting", after=["built"])
def forecast(built: Built, is_replay: bool) -> Prepared:
    """Build the demand from the forecast, given or our own, with events, overrides and orders."""
    run, settings = built.run, built.run.settings
    history = inputs.load_history(run.work_db, run.first_week, weeks_to_measure(built.problem))
    known = inputs.load_foreknowledge(run.work_db, settings)
    learnt = learning.add_forecast(built.problem, history, known)
    if history and (own := int((~learnt.demand.is_given).sum())):
        log.info("Forecast %s from %d weeks of sales.", count(own, "product"), history.weeks)
    doubts = doubts_of(learnt, run.first_week, settings.horizon_weeks)
    if doubts and not is_replay:  # whose checks were kept
        monitoring.log_warnings(inputs.record_checks(run.work_db, settings, doubts))
    return Prepared(run, learnt.problem, built.earlier, learnt)


@step("Learn buffers", "learning buffers", after=["made"])
def learn_buffers(made: Prepared) -> Prepared:
    """Size each product's buffer from the errors of past forecasts, if there are past sales."""
    if made.learnt.study is None:
        return replace(made)
    learnt = learning.learn_buffers(made.learnt, made.run.settings.service_level)
    if learnt.buffers is None:
        log.warning("The sales history is too short to learn from: buffers follow buffer_weeks.")
    return replace(made, problem=learnt.problem, learnt=learnt)


@step("Choose the start", "choosing the plan to start from", after=["learnt"])
def choose_start(learnt: Prepared, is_replay: bool) -> Prepared:
    """Give the problem the earlier plan to start from, and the costs of changing it."""
    if not is_replay:
        stage_start(learnt.run, learnt.problem, learnt.earlier)
    return replace(learnt, problem=replace(learnt.problem, start=load_start(learnt.run)))
