"""Trying the policies. Each is a task that takes its problem and the actuals as data."""

from dataclasses import dataclass
from pathlib import Path

from fillplan_base.errors import InputRejected
from models.what_if.replanning import Policy, Replan, replan_weekly
from tasks import inputs
from tasks.preparing import Prepared
from tasks.solving.progress import logged
from tasks.solving.request import SolveRequest
from tasks.solving.spreading import spread
from tasks.trials.backtest.actuals import Actuals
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
    base: Prepared, input_path: Path, choices: list[Choice], actuals: Actuals
) -> list[Tried]:
    policies = [_policy(base, input_path, choice, actuals.weeks) for choice in choices]
    requests = []
    for choice, policy in zip(choices, policies, strict=True):
        name, budget = f"Replan by {choice.name}", logged(choice.settings.budget())
        requests.append(SolveRequest(name, replan_weekly, policy, actuals.demand, budget=budget))
    return list(map(Tried, choices, policies, spread(base.run, requests)))


def _policy(base: Prepared, input_path: Path, choice: Choice, weeks: int) -> Policy:
    settings, work_db = choice.settings, base.run.work_db
    if not all(key.startswith(_OF_SOLVING) for key in choice.varied):
        work_db = prepare_variant(base.run, choice.name, input_path, settings).run.work_db
    to_the_last_plan = settings.model_copy(update={"tail_weeks": settings.tail_weeks + weeks - 1})
    outlook = inputs.load_problem(work_db, to_the_last_plan)
    if [p.sku for p in outlook.products] != [p.sku for p in base.problem.products]:
        raise InputRejected(f"{choice.name} plans other products, so it cannot be compared.")
    return Policy(
        outlook,
        settings.horizon_weeks + settings.tail_weeks,
        settings.methods(),
        settings.stability_cost,
        settings.stability_weeks,
        settings.backtest_adaptation,
    )
