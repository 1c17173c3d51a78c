"""Replans every week, and carries out only the first week of each plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from models import planning
from models.core import Budget, Clock, Ints, Plan, Problem, Product
from models.core.budget import Progress
from models.core.demand import in_whole_jars, whole_forecast, with_forecast
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder
from models.lot_sizing.result import Status
from models.methods import LOT_SIZING, Methods
from models.previous_plan.stability import NO_OPINION, fill_surcharge
from models.scheduling.solving import solve_weeks
from models.what_if.sales import forecast_factors


@dataclass(frozen=True, eq=False)
class Policy:
    """A way of planning. Its `outlook` runs to the end of the last plan, as known on day one.

    Over a history, `hindcasts` has the products as each week would have known them. No plan
    came before the first, so that one has no frozen weeks.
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


def replan_weekly(policy: Policy, actuals: Ints, budget: Budget) -> list[Replan]:
    """One plan for each week of `actuals`. `budget` is that of each plan."""
    replans: list[Replan] = []
    clock, weeks = Clock(0), actuals.shape[1]
    stock = policy.outlook.per_product("opening_stock")
    for week in range(weeks):
        previous = replans[-1].plan if replans else None
        replans.append(_replan(policy, actuals[:, :week], stock, previous, budget))
        stock = np.maximum(0, stock + replans[-1].plan.fills[:, 0] - actuals[:, week])
        budget.report(Progress(f"replanned {week + 1} of {weeks} weeks", clock.elapsed))
    return replans


def as_carried_out(outlook: Problem, actuals: Ints, replans: list[Replan]) -> tuple[Problem, Plan]:
    """The weeks as they went: the actual demand, and the first week of every plan."""
    weeks, demand = len(replans), whole_forecast(outlook)
    demand[:, :weeks] = actuals
    problem = replace(_window(outlook, 0, weeks, demand), tail_weeks=0)
    fills = np.column_stack([replan.plan.fills[:, 0] for replan in replans])
    return problem, Plan(fills, tuple(replan.plan.lines[0] for replan in replans))


def _replan(
    policy: Policy, past: Ints, stock: Ints, previous: Plan | None, budget: Budget
) -> Replan:
    """Of the actuals, this is given only those of the `past` weeks."""
    clock, budget = Clock(0), replace(budget, on_progress=None)
    problem, methods = _problem_now(policy, past, stock, previous), policy.methods
    if previous:
        surcharge = fill_surcharge(_near_fills(policy, previous), policy.stability_cost)
        methods = methods.with_surcharge(surcharge)
    lots = planning.size_lots(problem, methods, budget)
    # Only the weeks that are carried out or frozen next are worth scheduling in full.
    is_integrated = LOT_SIZING[lots.method].is_integrated
    weeks = problem.weeks if is_integrated else policy.outlook.frozen_weeks + 1
    solution = planning.schedule(
        problem, lots, methods, budget, lambda tasks, left: solve_weeks(tasks[:weeks], left)
    )
    plan = solution.scheduled.plan
    evaluate(problem, plan).require_valid()
    return Replan(plan, lots.status, lots.gap, clock.elapsed)


def _problem_now(policy: Policy, past: Ints, stock: Ints, previous: Plan | None) -> Problem:
    week, forecast = past.shape[1], whole_forecast(policy.outlook)
    factors = forecast_factors(forecast, past, policy.adaptation)
    revised = in_whole_jars(forecast[:, week:] * factors[:, None])
    problem = _window(policy.outlook, week, policy.plan_weeks, revised)
    if policy.hindcasts:
        frozen_weeks = problem.frozen_weeks if previous else 0
        problem = replace(problem, products=policy.hindcasts[week], frozen_weeks=frozen_weeks)
    products = tuple(
        replace(product, opening_stock=jars)
        for product, jars in zip(problem.products, stock.tolist(), strict=True)
    )
    orders = {(order.product, order.week): order for order in problem.firm_orders}
    if previous:
        orders |= {(o.product, o.week): o for o in _now_frozen(previous, problem.frozen_weeks)}
    return replace(problem, products=products, firm_orders=tuple(orders.values()))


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


def _now_frozen(previous: Plan, frozen_weeks: int) -> Iterator[FirmOrder]:
    for week, lines in enumerate(previous.lines[1 : frozen_weeks + 1]):
        for site, line in enumerate(lines):
            for product in line:
                yield FirmOrder(product, week, int(previous.fills[product, week + 1]), site)


def _near_fills(policy: Policy, previous: Plan) -> Ints:
    first = policy.outlook.frozen_weeks
    near = previous.fills[:, first + 1 : first + 1 + policy.stability_weeks]
    fills = np.full_like(previous.fills, NO_OPINION)
    fills[:, first : first + near.shape[1]] = near
    return fills
