"""Trying the policies. Each is a task that takes its problem and the actuals as data."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from fillplan_base.errors import InputRejected
from models.demand.errors import weeks_to_measure
from models.demand.learning import add_forecast
from models.what_if.hindcasts import with_buffers
from models.what_if.replanning import Policy, Replan, replan_weekly
from tasks import inputs
from tasks.preparing import Prepared
from tasks.previous_plan.starting import stability_of
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.trials.backtest.actuals import Actuals, Past
from tasks.trials.backtest.policies import Choice
from tasks.trials.trial import prepare_variant
from tasks.trials.variants import usual_hours

# A policy that varies only settings which start like these need not read the input again.
_OF_SOLVER = re.compile(
    "stability_|resize_|backtest_|woi_|smoothing|scheduling|target_gap|time_limit|seed"
)


@dataclass(frozen=True, eq=False)
class Tried:
    choice: Choice
    policy: Policy
    outcome: list[Replan] | Exception


def try_policies(
    base: Prepared, input_path: Path, choices: list[Choice], actuals: Actuals, past: Past | None
) -> list[Tried]:
    policies = [_policy(base, input_path, choice, actuals.weeks, past) for choice in choices]
    requests = []
    for choice, policy in zip(choices, policies, strict=True):
        name, budget = f"Replan by {choice.name}", logged(choice.settings.budget())
        requests.append(SolveRequest(name, replan_weekly, policy, actuals.demand, budget=budget))
    return list(map(Tried, choices, policies, spread(base.run, requests)))


def _policy(
    base: Prepared, input_path: Path, choice: Choice, weeks: int, past: Past | None
) -> Policy:
    settings, run = choice.settings, base.run
    if not all(map(_OF_SOLVER.match, choice.varied)):
        varied = prepare_variant(base.run, choice.name, input_path, settings)
        if [p.sku for p in varied.problem.products] != [p.sku for p in base.problem.products]:
            raise InputRejected(f"{choice.name} plans other products, so it cannot be compared.")
        run = varied.run
    to_the_last_plan = settings.model_copy(update={"tail_weeks": settings.tail_weeks + weeks - 1})
    outlook = inputs.load_problem(run.work_db, to_the_last_plan)
    outlook = replace(outlook, tail_weeks=settings.tail_weeks)  # that of each plan cut from it
    policy = Policy(
        outlook,
        plan_weeks=settings.horizon_weeks + settings.tail_weeks,
        methods=settings.methods(),
        stability=stability_of(settings),
        adaptation=settings.backtest_adaptation,
        buffer_rule=choice.rule,
        service_level=settings.service_level,
    )
    if past:
        return past.replayed(policy, usual_hours(run), settings.seed)
    # A history that is not replayed gives the buffers of day one, which then stay.
    history = inputs.load_history(run.work_db, base.run.first_week, weeks_to_measure(outlook))
    learnt = add_forecast(outlook, history, inputs.load_foreknowledge(run.work_db, run.settings))
    errors = learnt.forecast_errors()
    outlook = with_buffers(learnt.problem, errors, choice.rule, settings.service_level)
    return replace(policy, outlook=outlook, previous=base.earlier.previous_plan)
