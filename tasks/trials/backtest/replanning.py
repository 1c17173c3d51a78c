"""Trying the policies. Each is a task that takes its problem and the actuals as data."""

from dataclasses import dataclass, replace
from pathlib import Path

from fillplan_base.errors import InputRejected
from models.core import Problem
from models.demand.learning import foresee
from models.what_if.hindcasts import with_buffers
from models.what_if.replanning import Policy, Replan, replan_weekly
from tasks import inputs
from tasks.preparing import Prepared
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.trials.backtest.actuals import Actuals
from tasks.trials.backtest.past import Past, usual_problem
from tasks.trials.backtest.policies import Choice
from tasks.trials.trial import prepare_variant

# The input reads the same whatever these are.
_OF_SOLVING = ("stability_", "backtest_", "woi_", "smoothing", "target_gap", "time_limit", "seed")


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
    settings, work_db = choice.settings, base.run.work_db
    if not all(key.startswith(_OF_SOLVING) for key in choice.varied):
        varied = prepare_variant(base.run, choice.name, input_path, settings)
        if [p.sku for p in varied.problem.products] != [p.sku for p in base.problem.products]:
            raise InputRejected(f"{choice.name} plans other products, so it cannot be compared.")
        work_db = varied.run.work_db
    if past:
        outlook, hindcasts = past.replayed(usual_problem(work_db, settings), choice.rule, settings)
    else:
        outlook, hindcasts = _outlook(work_db, choice, weeks), ()
    return Policy(
        outlook,
        settings.horizon_weeks + settings.tail_weeks,
        settings.methods(),
        settings.stability_cost,
        settings.stability_weeks,
        settings.backtest_adaptation,
        hindcasts,
    )


def _outlook(work_db: Path, choice: Choice, weeks: int) -> Problem:
    """With a history, the buffers are those that it gives on day one."""
    settings = choice.settings
    assert settings.first_week
    to_the_last_plan = settings.model_copy(update={"tail_weeks": settings.tail_weeks + weeks - 1})
    outlook = inputs.load_problem(work_db, to_the_last_plan)
    outlook = replace(outlook, tail_weeks=settings.tail_weeks)  # that of each plan cut from it
    history = inputs.load_history(work_db, settings.first_week, outlook.frozen_weeks + 1)
    if history is None:
        return outlook
    products = with_buffers(foresee(outlook, history), choice.rule, settings.service_level)
    return replace(outlook, products=products)
