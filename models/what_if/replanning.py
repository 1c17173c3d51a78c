"""Plans every week anew and carries out each plan's first week, for backtests and benchmarks."""

from dataclasses import dataclass, field, replace

import numpy as np

from models import planning
from models.core import Budget, Clock, Ints, Plan, Problem, Product
from models.core.budget import Progress
from models.core.cost import cost_of
from models.core.demand import in_whole_jars, whole_forecast, whole_ordered, with_forecast
from models.core.evaluate import Evaluation, evaluate
from models.core.expiry import NO_DATE, Batch
from models.core.problem import FirmOrder
from models.core.stock import Stock
from models.lot_sizing.result import Status
from models.methods import LOT_SIZING, Methods
from models.previous_plan.rolling import PreviousPlan, roll
from models.previous_plan.steadiness import Stability, starting_plan
from models.scheduling.solving import solve_weeks
from models.what_if import plant
from models.what_if.hindcasts import BufferRule, Hindcast, with_buffers
from models.what_if.sales import forecast_factors


@dataclass(frozen=True, eq=False)
class Policy:
    """A way of planning, and what it starts from."""

    outlook: Problem  # as known on day one, up to the end of the last plan
    plan_weeks: int
    methods: Methods
    stability: Stability = field(default_factory=Stability)
    adaptation: float = 0.0  # how fast the outlook's forecast follows demand, from 0 to 1
    previous: PreviousPlan = field(default_factory=PreviousPlan)  # the plan before the first
    starts_free: bool = False  # the first plan has no frozen weeks, notices or lead times
    hindcasts: tuple[Hindcast, ...] = ()  # by week, in place of the outlook's forecast and buffers
    buffer_rule: BufferRule = "buffer_weeks"  # how the hindcasts' errors become buffers
    service_level: float | None = None


@dataclass(frozen=True, eq=False)
class Replan:
    problem: Problem  # from its own first week on
    plan: Plan
    status: Status
    gap: float | None
    seconds: float
    carried_out: plant.Week  # its first
    fills_lacking_components: int  # of its first week, once the sales and returns were known


def replan_weekly(policy: Policy, actuals: Ints, budget: Budget) -> list[Replan]:
    """One plan for each week of `actuals`, the demand by product. Each has the whole `budget`."""
    replans, clock, previous = [], Clock(0), policy.previous
    # Components that limit no fill have no bearing on a plan, and are not followed.
    limiting = tuple(
        limit.component for limit in policy.outlook.component_limits if not limit.first
    )
    products = tuple(map(plant.with_dates, policy.outlook.products))
    outlook = replace(policy.outlook, products=products, components=limiting)
    for week, demand in enumerate(actuals.T):
        started = clock.elapsed
        problem = first_weeks(outlook, policy.plan_weeks, *_forecast(policy, actuals[:, :week]))
        # The outlook comes with the frozen fills of the plan before the first.
        problem = roll(previous, problem, carry_fills=week > 0).problem
        if policy.hindcasts:
            errors = policy.hindcasts[week].errors
            problem = with_buffers(problem, errors, policy.buffer_rule, policy.service_level)
        if policy.starts_free and week == 0:
            problem = _without_lead_times(problem)
        problem = replace(problem, start=starting_plan(problem, previous, policy.stability))

        solution = _solve(problem, policy, replace(budget, on_progress=None), outlook)
        lots, plan = solution.lots, solution.scheduled.plan
        evaluation, planned = evaluate(problem, plan).require_valid(), plan.fills[:, 0]
        outlook = plant.place_orders(outlook, problem, plan.fills, evaluation)
        done = plant.first_week(outlook, planned, demand)
        outlook = plant.a_week_later(outlook, planned, demand)
        previous = PreviousPlan.of(problem, plan, lots.multipliers, weeks_later=1)

        seconds = clock.elapsed - started
        lacking = plant.fills_lacking_components(outlook, planned, done.filled)
        uncached = replace(problem, start=outlook.start)  # small, to be sent to another machine
        replans.append(Replan(uncached, plan, lots.status, lots.gap, seconds, done, lacking))
        budget.report(Progress(f"replanned {week + 1} of {len(actuals.T)} weeks", clock.elapsed))
    return replans


def as_carried_out(
    policy: Policy, actuals: Ints, replans: list[Replan]
) -> tuple[Problem, Plan, Evaluation]:
    """The weeks as they went: the actual demand, and the first week of every plan.

    Each plan kept the cover rule and the components' limits by what was known then, so those are
    not judged again with hindsight.
    """
    weeks, demand = len(replans), whole_forecast(policy.outlook)
    demand[:, :weeks] = actuals
    problem = first_weeks(policy.outlook, weeks, demand)
    done = plant.Week._make(np.stack([replan.carried_out for replan in replans], axis=-1))
    fills, products = done.filled, []
    lines = (
        tuple(tuple(at for at in line if fills[at, week]) for line in replan.plan.lines[0])
        for week, replan in enumerate(replans)
    )
    plan = Plan(fills, tuple(lines))
    for at, product in enumerate(problem.products):
        then = [replan.problem.products[at] for replan in replans]
        buffers = tuple(int(one.buffer(1)[0]) for one in then) if then[-1].learnt_buffer else ()
        products.append(_in_hindsight(product, int(done.expired[at].sum()), buffers))
    extra_hours = np.column_stack([replan.problem.extra_hours[:, 0] for replan in replans])
    sites = tuple(
        replace(site, extra_notice_weeks=weeks, agreed_extra_hours=tuple(hours))
        for site, hours in zip(problem.sites, extra_hours.tolist(), strict=True)
    )
    problem = replace(problem, products=tuple(products), sites=sites, tail_weeks=0, components=())
    # Every fill was firm by the time that it was made, or else fitted what could then be sold.
    if problem.frozen_weeks or problem.parts or any(product.is_delisted for product in products):
        jobs = evaluate(problem, plan).jobs
        orders = tuple(FirmOrder(job.product, job.week, job.quantity, job.site) for job in jobs)
        problem = replace(problem, firm_orders=orders)
    evaluation = evaluate(problem, plan)
    lost, shortfall = actuals - done.sold, np.maximum(0, problem.buffer - done.closing)
    stock = Stock(fills, evaluation.stock.fills, done.opening, done.closing, lost, shortfall)
    cost = cost_of(problem, fills, stock, evaluation.hours_used, evaluation.jobs)
    return problem, plan, replace(evaluation, stock=stock, cost=cost)


def _in_hindsight(product: Product, expired: int, buffers: tuple[int, ...]) -> Product:
    """What was thrown away is known, so it becomes one batch that is past its date."""
    has_dates = product.shelf_life_weeks or any(b.weeks != NO_DATE for b in product.batches)
    held = [batch for batch in product.batches if batch.sellable_from]
    waiting = [b._replace(weeks=NO_DATE) for b in held if b.sellable_from < b.weeks]
    never_released = sum(b.jars for b in held) - sum(b.jars for b in waiting)
    return replace(
        product,
        opening_stock=product.opening_stock - never_released + expired,
        batches=(*([Batch(0, expired)] if has_dates else []), *waiting),
        max_cover_weeks=None,
        shelf_life_weeks=None,
        learnt_buffer=buffers,
    )


def _forecast(policy: Policy, past: Ints) -> tuple[Ints, Ints]:
    """The demand and its ordered part, for the plan made once that of the `past` weeks is known."""
    week = past.shape[1]
    if policy.hindcasts:
        return policy.hindcasts[week][:2]
    ordered = whole_ordered(policy.outlook)
    forecast = whole_forecast(policy.outlook) - ordered
    factors = forecast_factors(forecast, (past - ordered[:, :week]).clip(0), policy.adaptation)
    coming = ordered[:, week:]
    return coming + in_whole_jars(forecast[:, week:] * factors[:, None]), coming


def first_weeks(
    outlook: Problem, weeks: int, forecast: Ints, ordered: Ints | None = None
) -> Problem:
    return replace(
        outlook,
        products=with_forecast(outlook.products, forecast, ordered),
        sites=tuple(replace(site, hours=site.hours[:weeks]) for site in outlook.sites),
        weeks=weeks,
        frozen_weeks=min(outlook.frozen_weeks, weeks),
        firm_orders=tuple(order for order in outlook.firm_orders if order.week < weeks),
    )


def _without_lead_times(problem: Problem) -> Problem:
    return replace(
        problem,
        frozen_weeks=0,
        sites=tuple(replace(site, extra_notice_weeks=0) for site in problem.sites),
        components=tuple(replace(one, lead_time_weeks=0) for one in problem.components),
    )


def _solve(problem: Problem, policy: Policy, budget: Budget, outlook: Problem) -> planning.Solution:
    """To save time, only the weeks that next week fixes or keeps are scheduled in full."""
    methods, stability = policy.methods, policy.stability
    lots = planning.size_lots(problem, methods, budget)
    near = 0 if stability.stability_cost == 0 else stability.stability_weeks
    notices = (site.extra_notice_weeks for site in outlook.sites if site.extra_hours)
    last = max([outlook.frozen_weeks + near, *notices])
    weeks = problem.weeks if LOT_SIZING[lots.method].is_integrated else last + 1
    return planning.schedule(
        problem, lots, methods, budget, lambda tasks, left: solve_weeks(tasks[:weeks], left)
    )
