"""Replans every week, and carries out only the first week of each plan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from models import planning
from models.core import Budget, Clock, Floats, Ints, Plan, Problem, Product
from models.core.budget import Progress
from models.core.cost import cost_of
from models.core.demand import in_whole_jars, whole_forecast, with_forecast
from models.core.evaluate import Evaluation, evaluate
from models.core.problem import FirmOrder
from models.core.stock import Stock
from models.lot_sizing.result import Status
from models.methods import LOT_SIZING, Methods
from models.previous_plan.stability import NO_OPINION, fill_surcharge
from models.scheduling.solving import solve_weeks
from models.what_if.plant import Plant
from models.what_if.sales import forecast_factors


@dataclass(frozen=True, eq=False)
class Policy:
    """A way of planning. Its `outlook` runs to the end of the last plan, as known on day one.

    Over a history, `hindcasts` has the products as each week would have known them. No plan
    came before the first, so nothing is too late for that one.
    """

    outlook: Problem
    plan_weeks: int
    methods: Methods
    stability_cost: float = 0.0
    stability_weeks: int = 0
    adaptation: float = 0.0
    hindcasts: tuple[tuple[Product, ...], ...] = ()


@dataclass(frozen=True, eq=False)
class Replan:
    plan: Plan  # from its own first week on
    status: Status
    gap: float | None
    seconds: float
    extra_hours: Floats  # by site: those that its first week could use
    fills_lacking_components: int  # of its first week, once the sales and returns were known


class CarriedOut(NamedTuple):
    problem: Problem
    plan: Plan
    evaluation: Evaluation


def replan_weekly(policy: Policy, actuals: Ints, budget: Budget) -> list[Replan]:
    """One plan for each week of `actuals`. `budget` is that of each plan."""
    replans: list[Replan] = []
    clock, plant = Clock(0), Plant.of(policy.outlook)
    for week, demand in enumerate(actuals.T):
        started, previous = clock.elapsed, replans[-1].plan if replans else None
        problem = _problem_now(policy, actuals[:, :week], plant, previous)
        solution = _solve(policy, problem, previous, replace(budget, on_progress=None))
        lots, plan = solution.lots, solution.scheduled.plan
        plant = plant.with_orders(problem, plan.fills, evaluate(problem, plan).require_valid())
        plant = plant.a_week_later(plan.fills[:, 0], demand)
        seconds, extra_hours = clock.elapsed - started, problem.extra_hours[:, 0]
        lacking = plant.fills_lacking_components(plan.fills[:, 0])
        replans.append(Replan(plan, lots.status, lots.gap, seconds, extra_hours, lacking))
        budget.report(Progress(f"replanned {week + 1} of {len(actuals.T)} weeks", clock.elapsed))
    return replans


def as_carried_out(outlook: Problem, actuals: Ints, replans: list[Replan]) -> CarriedOut:
    """The weeks as they went: the actual demand, and the first week of every plan.

    The cover rule and the components held each plan to what was known then, and are not judged
    again with hindsight.
    """
    weeks, demand = len(replans), whole_forecast(outlook)
    demand[:, :weeks] = actuals
    problem = _window(outlook, 0, weeks, demand)
    fills = np.column_stack([replan.plan.fills[:, 0] for replan in replans])
    plan = Plan(fills, tuple(replan.plan.lines[0] for replan in replans))
    extra_hours = np.column_stack([replan.extra_hours for replan in replans]).tolist()
    problem = replace(
        problem,
        products=tuple(replace(product, max_cover_weeks=None) for product in problem.products),
        sites=tuple(
            replace(site, extra_notice_weeks=weeks, agreed_extra_hours=tuple(hours))
            for site, hours in zip(problem.sites, extra_hours, strict=True)
        ),
        tail_weeks=0,
        components=(),
    )
    if problem.frozen_weeks:  # every fill was firm by the time that it was made
        problem = _with_firm(problem, _orders(plan, range(weeks)))
    evaluation = evaluate(problem, plan)
    stock = _on_the_shelves(problem, evaluation.stock)
    cost = cost_of(problem, fills, stock, evaluation.hours_used)
    return CarriedOut(problem, plan, replace(evaluation, stock=stock, cost=cost))


def _on_the_shelves(problem: Problem, stock: Stock) -> Stock:
    """A plan sets aside what will expire. In fact those jars were stock until their date."""
    waiting = np.zeros_like(stock.closing)
    for at, product in enumerate(problem.products):
        for batch, jars in zip(product.batches, problem.expiring[at], strict=True):
            waiting[at, : batch.weeks] += jars
    closing = stock.closing + waiting
    shortfall = np.maximum(0, problem.buffer - closing)
    return Stock(stock.opening + waiting, closing, stock.lost_sales, shortfall)


def _solve(
    policy: Policy, problem: Problem, previous: Plan | None, budget: Budget
) -> planning.Solution:
    methods, outlook = policy.methods, policy.outlook
    if previous:
        surcharge = fill_surcharge(_near_fills(policy, previous), policy.stability_cost)
        methods = methods.with_surcharge(surcharge)
    lots = planning.size_lots(problem, methods, budget)
    # Only the weeks that are carried out, or frozen or agreed next, are worth scheduling in full.
    notices = (site.extra_notice_weeks for site in outlook.sites if site.extra_hours)
    last = max([outlook.frozen_weeks, *notices])
    weeks = problem.weeks if LOT_SIZING[lots.method].is_integrated else last + 1
    return planning.schedule(
        problem, lots, methods, budget, lambda tasks, left: solve_weeks(tasks[:weeks], left)
    )


def _problem_now(policy: Policy, past: Ints, plant: Plant, previous: Plan | None) -> Problem:
    """Of the actuals, this is given only those of the `past` weeks."""
    week, forecast = past.shape[1], whole_forecast(policy.outlook)
    factors = forecast_factors(forecast, past, policy.adaptation)
    revised = in_whole_jars(forecast[:, week:] * factors[:, None])
    problem = _window(policy.outlook, week, policy.plan_weeks, revised)
    if policy.hindcasts:
        problem = replace(problem, products=policy.hindcasts[week])
    problem = plant.put_into(problem)
    if previous:
        return _with_firm(problem, _orders(previous, range(1, problem.frozen_weeks + 1)))
    return _in_good_time(problem) if policy.hindcasts else problem


def _in_good_time(problem: Problem) -> Problem:
    """As if planned long ago: no week is frozen, and no notice or lead time has passed."""
    return replace(
        problem,
        frozen_weeks=0,
        sites=tuple(replace(site, extra_notice_weeks=0) for site in problem.sites),
        components=tuple(replace(one, lead_time_weeks=0) for one in problem.components),
    )


def _window(outlook: Problem, first: int, weeks: int, forecast: Ints) -> Problem:
    """Some weeks of the outlook, with a forecast that starts at the first of them."""
    return replace(
        outlook,
        products=tuple(
            replace(
                product,
                available_from=max(0, product.available_from - first),
                learnt_buffer=product.learnt_buffer[first:] or product.learnt_buffer[-1:],
            )
            for product in with_forecast(outlook.products, forecast)
        ),
        sites=tuple(replace(s, hours=s.hours[first : first + weeks]) for s in outlook.sites),
        weeks=weeks,
        frozen_weeks=min(outlook.frozen_weeks, weeks),
        firm_orders=tuple(
            replace(order, week=order.week - first)
            for order in outlook.firm_orders
            if first <= order.week < first + weeks
        ),
    )


def _orders(plan: Plan, weeks: range) -> Iterator[FirmOrder]:
    """The fills of these weeks on their sites, with the first of the weeks as week 0."""
    for week, lines in enumerate(plan.lines[weeks.start : weeks.stop]):
        for site, line in enumerate(lines):
            for product in line:
                yield FirmOrder(product, week, int(plan.fills[product, weeks[week]]), site)


def _with_firm(problem: Problem, orders: Iterable[FirmOrder]) -> Problem:
    by_fill = {(order.product, order.week): order for order in (*problem.firm_orders, *orders)}
    return replace(problem, firm_orders=tuple(by_fill.values()))


def _near_fills(policy: Policy, previous: Plan) -> Ints:
    first = policy.outlook.frozen_weeks
    near = previous.fills[:, first + 1 : first + 1 + policy.stability_weeks]
    fills = np.full_like(previous.fills, NO_OPINION)
    fills[:, first : first + near.shape[1]] = near
    return fills
