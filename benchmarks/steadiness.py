"""Plans each case, and then again from that plan: how much changes, and how long it takes.

python -m benchmarks.steadiness [NAME ...] [--seeds N ...] [--set KEY=VALUE]
                                [--param GROUP.NAME=VALUE]
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.cases import load, parser_for
from benchmarks.plans import with_params
from models import planning
from models.core import Plan, Problem
from models.core.demand import whole_forecast
from models.core.evaluate import evaluate
from models.core.problem import FirmOrder
from models.core.steadiness import steadiness_of
from models.previous_plan.rolling import PreviousPlan, roll
from models.previous_plan.steadiness import Stability, starting_plan
from models.what_if import plant
from models.what_if.replanning import first_weeks
from models.what_if.sales import invent_actuals

_COLUMNS = (
    "case | then | fills | changed | other site | gap | of it steadiness | lots, s | weeks, s"
)
_EDITS, _WEEKS_AFTER_AN_EDIT, _SALES_ERROR = 3, 10, 0.3


def replans(
    outlook: Problem, problem: Problem, solved: planning.Solution, stability: Stability
) -> Iterator[tuple[str, Problem, int]]:
    """What happens, the problem that follows, and the weeks in which changes are counted."""
    plan, multipliers = solved.scheduled.plan, solved.lots.multipliers
    forecast, first = whole_forecast(outlook), problem.frozen_weeks
    ordered = plant.place_orders(outlook, problem, plan.fills, evaluate(problem, plan))
    surprising = invent_actuals(forecast[:, :1], _SALES_ERROR, 0, seed=0)
    previous = PreviousPlan.of(problem, plan, multipliers, weeks_later=1)
    for name, sold in (("a week as planned", forecast), ("a week of other sales", surprising)):
        later = plant.a_week_later(ordered, plan.fills[:, 0], sold[:, 0])
        later = roll(previous, first_weeks(later, problem.weeks, forecast[:, 1:])).problem
        start = starting_plan(later, previous, stability)
        yield name, replace(later, start=start), first + stability.stability_weeks

    whole = stability._replace(stability_weeks=problem.weeks)
    for week in range(first + 1, first + 1 + _EDITS):
        moved = int(np.argmax(plan.fills[:, week] * ~problem.too_early[:, week - 1]))
        edit = FirmOrder(moved, week - 1, int(plan.fills[moved, week])), FirmOrder(moved, week, 0)
        edited = replace(problem, firm_orders=problem.firm_orders + edit)
        start = starting_plan(edited, PreviousPlan.of(problem, plan, multipliers), whole)
        name = f"the largest fill of week {week + 1} a week earlier"
        yield name, replace(edited, start=start), first + _WEEKS_AFTER_AN_EDIT


def changes(problem: Problem, plan: Plan, weeks: int) -> str:
    """The earlier plan's fills that no order fixes, those that differ, and those that move site."""
    before, is_free = steadiness_of(problem).plan, ~problem.is_firm[:, :weeks]
    was, now = (one.fills[:, :weeks] * is_free for one in (before, plan))
    is_changed = was != now
    changed = np.maximum(*((is_changed & (jars > 0)).sum(axis=1) for jars in (was, now))).sum()
    relocated = sum(
        plan.fills[job, week] > 0 and job not in plan.lines[week][site]
        for week in range(weeks)
        for site, line in enumerate(before.lines[week])
        for job in line
    )
    return f"{np.count_nonzero(was)} | {changed} | {relocated}"


def figures(problem: Problem, solution: planning.Solution) -> str:
    lots, cost = solution.lots, evaluate(problem, solution.scheduled.plan).require_valid().cost
    share = (lots.steadiness_cost or 0) / (cost.total - cost.unavoidable)
    return f"{lots.gap:.2%} | {share:.2%} | {lots.seconds:.1f} | {solution.scheduled.seconds:.1f}"


def main() -> None:
    parser = parser_for(__doc__, ["397", "example", "tight", "25"])
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="of the generator")
    parser.add_argument("--param", action="append", default=[], help="as in moves.repair_tries=4")
    args = parser.parse_args()
    print(f"| {_COLUMNS} |\n|---|---{'|--:' * (_COLUMNS.count('|') - 1)}|")
    for name, seed in product(args.names, args.seeds):
        problem, settings = load(name, args.set, seed)
        outlook = load(name, [*args.set, f"tail_weeks={settings.tail_weeks + 1}"], seed)[0]
        outlook = replace(outlook, tail_weeks=settings.tail_weeks)
        methods, budget = with_params(settings.methods(), args.param), settings.budget()
        cold = planning.solve(problem, methods, budget)
        print(f"| `{name}` | the first plan | | | | {figures(problem, cold)} |", flush=True)
        for event, later, weeks in replans(outlook, problem, cold, settings.stability()):
            warm = planning.solve(later, methods, budget)
            changed = changes(later, warm.scheduled.plan, weeks)
            print(f"| | {event} | {changed} | {figures(later, warm)} |", flush=True)


if __name__ == "__main__":
    main()
