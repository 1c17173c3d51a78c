"""Trying the policies. Each is a task that takes its problem and the actuals as data."""

import logging
from dataclasses import dataclass
from pathlib import Path

from models.backtest.replanning import Policy, Replan, replan_weekly
from tasks import inputs
from tasks.backtest.actuals import Actuals
from tasks.backtest.policies import Choice
from tasks.errors import InputRejected
from tasks.run import Run
from tasks.scale_out import Piece, spread
from tasks.solving import limits_of, methods_of
from tasks.steps import extract, validate
from tasks.trial import with_settings

log = logging.getLogger(__name__)

# The input reads the same whatever these are.
_OF_SOLVING = ("stability_", "backtest_", "woi_", "smoothing", "target_gap", "time_limit", "seed")


@dataclass(frozen=True, eq=False)
class Tried:
    choice: Choice
    policy: Policy
    outcome: list[Replan] | Exception


def try_policies(
    run: Run, input_path: Path, choices: list[Choice], actuals: Actuals
) -> list[Tried]:
    policies = [_policy(run, input_path, choice, actuals.weeks) for choice in choices]
    pieces = [
        Piece(
            f"Replan by {choice.name}",
            replan_weekly,
            policy,
            actuals.demand,
            limits=limits_of(choice.settings),
        )
        for choice, policy in zip(choices, policies, strict=True)
    ]
    return list(map(Tried, choices, policies, spread(run, pieces)))


def _policy(run: Run, input_path: Path, choice: Choice, weeks: int) -> Policy:
    settings, work_db = choice.settings, run.work_db
    if not all(key.startswith(_OF_SOLVING) for key in choice.varied):
        log.info("Reading the input for %s.", choice.name)
        work_db = validate(extract(with_settings(run, settings), input_path)).work_db
    to_the_last_plan = settings.model_copy(update={"tail_weeks": settings.tail_weeks + weeks - 1})
    outlook = inputs.load_problem(work_db, to_the_last_plan)
    if [p.sku for p in outlook.products] != [p.sku for p in run.problem.products]:
        raise InputRejected(f"{choice.name} plans other products, so it cannot be compared.")
    return Policy(
        outlook,
        settings.horizon_weeks + settings.tail_weeks,
        methods_of(settings),
        settings.stability_cost,
        settings.stability_weeks,
        settings.backtest_adaptation,
    )
