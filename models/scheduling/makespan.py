"""Proofs for the makespan: bounds on total hours say whether a week fits in fewer hours a site."""

from collections.abc import Callable

import numpy as np

from models.scheduling.attempt import Attempt
from models.scheduling.structure import PROOF_TOLERANCE

_TRIALS = 8


def narrow_makespan(attempt: Attempt, decide: Callable[[Attempt, float], None]) -> None:
    """Try just below the best schedule, and where that is undecided, halfway to the bound.

    `decide` works on the total hours of a week whose sites must all stop by then. Each trial
    gets half the effort that is left, since the first one also bounds the total for the others.
    """
    step, undecided = attempt.structure.step, np.inf
    for number in range(1, _TRIALS + 1):
        if attempt.is_close(attempt.budget.target_gap) or attempt.clock.expired:
            return
        longest = attempt.score.objective - (step or PROOF_TOLERANCE / 2)
        if longest >= undecided:
            longest = attempt.structure.round_up((attempt.bound + undecided - step) / 2)
        if not attempt.bound - PROOF_TOLERANCE <= longest < undecided - PROOF_TOLERANCE:
            return
        trial = _limited_to(attempt, longest)
        decide(trial, attempt.options.effort / 2**number)
        attempt.columns += trial.columns
        attempt.offer(trial.lines)
        attempt.prove(min(longest + step, _time_to_fill(trial)))
        if attempt.bound < longest < attempt.score.objective - PROOF_TOLERANCE / 4:
            undecided = longest
        elif not step:  # or every trial would gain a few seconds only
            undecided = min(undecided, attempt.score.objective - PROOF_TOLERANCE / 2)


def _limited_to(attempt: Attempt, longest: float) -> Attempt:
    """A week that has a schedule if this one has any that ends by `longest`."""
    allowance = attempt.allowance
    hours = np.minimum(allowance.hours(attempt.week) + allowance.overtime, longest)
    week = attempt.week._replace(
        hours=hours,
        regular=np.minimum(hours, attempt.week.regular + allowance.overtime),
        is_firm=np.zeros_like(attempt.week.is_firm),
        makespan=False,
    )
    allowance = allowance._replace(overtime=0.0)
    trial = Attempt(week, attempt.lines, attempt.budget, attempt.options, attempt.rng, allowance)
    trial.clock = attempt.clock
    return trial


def _time_to_fill(trial: Attempt) -> float:
    """When all sites at once, each within its hours, have worked the proven total; inf if never."""
    hours = np.sort(trial.week.hours)
    if trial.bound > hours.sum() + PROOF_TOLERANCE:
        return np.inf
    left = trial.bound - (hours.cumsum() - hours)  # once the sites before have stopped
    return float((left / np.arange(len(hours), 0, -1)).max()) - PROOF_TOLERANCE / 2
