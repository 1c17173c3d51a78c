"""Proofs for the makespan: branch and price asks whether the week fits in fewer hours."""

import numpy as np

from models.scheduling.attempt import Attempt
from models.scheduling.branch_and_price import explore
from models.scheduling.structure import PROOF_TOLERANCE

_TRIALS = 8


def narrow_makespan(attempt: Attempt, pricings: float) -> None:
    """Try just below the best schedule, and where that is undecided, halfway to the bound."""
    step, undecided = attempt.structure.step, np.inf
    for _ in range(_TRIALS):
        if attempt.is_within(attempt.limits.target_gap) or attempt.clock.expired:
            return
        longest = attempt.score.objective - (step or PROOF_TOLERANCE / 2)
        if longest >= undecided:
            longest = attempt.structure.round_up((attempt.bound + undecided - step) / 2)
        if not attempt.bound - PROOF_TOLERANCE <= longest < undecided - PROOF_TOLERANCE:
            return
        trial = _limited_to(attempt, longest)
        explore(trial, pricings / _TRIALS, gap=np.inf)
        attempt.columns += trial.columns
        attempt.offer(trial.lines)
        # A schedule either ends after `longest`, or shares the trial's hours among the sites.
        attempt.prove(min(longest + step, trial.bound / attempt.week.sites))
        if trial.bound > trial.week.hours.sum() + PROOF_TOLERANCE:
            attempt.prove(longest + step)
        elif attempt.score.objective > longest + PROOF_TOLERANCE / 4:
            undecided = longest


def _limited_to(attempt: Attempt, longest: float) -> Attempt:
    """A week that has a schedule if this one has any that ends by `longest`."""
    week = attempt.week._replace(
        hours=np.minimum(attempt.week.hours + attempt.score.overtime, longest),
        is_firm=np.zeros_like(attempt.week.is_firm),
        makespan=False,
    )
    trial = Attempt(week, attempt.lines, attempt.limits, attempt.options, attempt.dice)
    trial.clock = attempt.clock
    return trial
