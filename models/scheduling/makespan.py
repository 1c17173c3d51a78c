"""Bounds on the makespan: a bound on total hours can show that a trial makespan is too short."""

from collections.abc import Callable

import numpy as np

from models.scheduling.incumbent import Incumbent
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import AUTO


def bisect_makespan(incumbent: Incumbent, decide: Callable[[Incumbent, float], None]) -> None:
    """Try a makespan just below the best and, if that stays undecided, halfway to the bound.

    `decide` searches and bounds the total hours of a week whose sites must all stop by then. Each
    trial gets half the effort that is left, since the first also bounds the total for the others.
    """
    step, undecided = incumbent.structure.step, np.inf
    for number in range(1, AUTO.makespan_trials + 1):
        if incumbent.is_within(incumbent.budget.target_gap) or incumbent.clock.expired:
            return
        longest = incumbent.score.objective - (step or PROOF_TOLERANCE / 2)
        if longest >= undecided:
            longest = incumbent.structure.round_up((incumbent.lower_bound + undecided - step) / 2)
        if not incumbent.lower_bound - PROOF_TOLERANCE <= longest < undecided - PROOF_TOLERANCE:
            return
        trial = _limited_to(incumbent, longest)
        decide(trial, incumbent.options.effort / 2**number)
        incumbent.columns += trial.columns
        incumbent.offer(trial.lines)
        incumbent.offer_bound(min(longest + step, _time_to_fill(trial)))
        if incumbent.lower_bound < longest < incumbent.score.objective - PROOF_TOLERANCE / 4:
            undecided = longest
        elif not step:  # or every trial would gain a few seconds only
            undecided = min(undecided, incumbent.score.objective - PROOF_TOLERANCE / 2)


def _limited_to(incumbent: Incumbent, longest: float) -> Incumbent:
    """A week that has a schedule if this one has any that ends by `longest`."""
    limits = incumbent.limits
    hours = np.minimum(limits.hours(incumbent.week) + limits.overtime, longest)
    week = incumbent.week._replace(
        hours=hours,
        regular=np.minimum(hours, incumbent.week.regular + limits.overtime),
        is_firm=np.zeros_like(incumbent.week.is_firm),
        makespan=False,
    )
    settings = incumbent.budget, incumbent.options, incumbent.rng
    trial = Incumbent(week, incumbent.lines, *settings, limits._replace(overtime=0.0))
    trial.clock = incumbent.clock
    return trial


def _time_to_fill(trial: Incumbent) -> float:
    """The least makespan in which the sites can work the bound on total hours; inf if none."""
    hours = np.sort(trial.week.hours)
    if trial.lower_bound > hours.sum() + PROOF_TOLERANCE:
        return np.inf
    left = trial.lower_bound - (hours.cumsum() - hours)  # once the sites before have stopped
    return float((left / np.arange(len(hours), 0, -1)).max()) - PROOF_TOLERANCE / 2
