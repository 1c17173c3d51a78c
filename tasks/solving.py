"""The two solves of a run, and its settings as the data that the models take."""

import logging

from models import lot_sizing, planning, scheduling
from models.limits import Clock, Limits, Progress
from models.lot_sizing.result import LotSizingResult
from models.planning import Methods
from models.scheduling import SchedulingResult
from tasks.progress import ProgressLog, describe
from tasks.run import Run
from tasks.scale_out import Piece, spread
from tasks.settings import Settings
from tasks.stability import load_surcharge
from tasks.weeks import add_weeks

log = logging.getLogger(__name__)


def solve_lots(run: Run) -> LotSizingResult:
    methods = steadied_methods(run)
    lots = run.solver.solve(
        lot_sizing.solve,
        run.problem,
        limits=planning.for_lot_sizing(limits_of(run.settings)),
        method=methods.lot_sizing,
        options=methods.lot_sizing_options,
    )
    ending = f"reached the {lots.status.replace('_', ' ')}"
    log.info("%s", describe(Progress(ending, lots.seconds, lots.cost, lots.lower_bound, lots.gap)))
    return lots


def solve_schedule(run: Run, lots: LotSizingResult) -> SchedulingResult:
    """Each week that has fills is a task of its own."""
    methods, limits = methods_of(run.settings), planning.left_after(lots, limits_of(run.settings))
    method, options = methods.scheduling, methods.scheduling_options
    run.solver.call(scheduling.warm_up, method, options)
    clock = Clock(limits.time_limit)
    tasks = scheduling.week_tasks(run.problem, lots.plan, limits, method, options)
    pieces = {
        task.number: Piece(
            f"Schedule {add_weeks(run.first_week, task.number)}",
            planning.schedule_week,
            task,
            limits=task.limits,
        )
        for task in tasks
        if task.week.jobs
    }
    outcomes = dict(zip(pieces, spread(run, [*pieces.values()], clock.remaining), strict=True))
    weeks = []
    for task in tasks:
        outcome = outcomes.get(task.number) or scheduling.solve_week(task)
        if isinstance(outcome, Exception):
            raise outcome
        weeks.append(outcome)
    scheduled = scheduling.combine(lots.plan, method, weeks, clock.elapsed)
    return planning.in_agreed_order(run.problem, lots, scheduled, methods)


def methods_of(settings: Settings) -> Methods:
    return Methods(
        settings.lot_sizing,
        settings.scheduling,
        settings.lot_sizing_options(),
        settings.scheduling_options(),
    )


def steadied_methods(run: Run) -> Methods:
    """The run's methods, with the price on changing the previous plan."""
    surcharge = load_surcharge(run.work_db, run.problem, run.settings)
    return methods_of(run.settings).with_surcharge(surcharge)


def limits_of(settings: Settings) -> Limits:
    return Limits(
        time_limit=settings.time_limit,
        target_gap=settings.target_gap,
        seed=settings.seed,
        solver=settings.solver,
        on_progress=ProgressLog(),
    )
