"""The default method: cheap searches and bounds first, dearer ones only while a gap remains."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from models.scheduling import subsets
from models.scheduling.branch_and_price import search_tree
from models.scheduling.campaigns import CampaignBound
from models.scheduling.incumbent import Incumbent
from models.scheduling.single_site import solve_as_tsp
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import ANNEALING, AUTO


def auto(incumbent: Incumbent) -> Iterator[None]:
    if subsets.is_small(incumbent.week):
        incumbent.offer(subsets.best_schedule(incumbent.week))
        incumbent.offer_bound(incumbent.score.objective)
        return
    yield from (_minimise_makespan if incumbent.week.makespan else _minimise_total_hours)(incumbent)
    yield
    incumbent.balance_loads()


def anneal_only(incumbent: Incumbent) -> Iterator[None]:
    """What is left to do for any method once the solver has failed."""
    incumbent.anneal(AUTO.long_moves)
    yield
    incumbent.balance_loads()


def _minimise_total_hours(incumbent: Incumbent) -> Iterator[None]:
    effort, gap = incumbent.options.effort, incumbent.budget.target_gap
    incumbent.bound_by_assignment(with_multipliers=False)
    incumbent.anneal(AUTO.first_moves)
    yield
    # One stage, so that a week anneals on one core while another has the solver.
    campaigns, chains = incumbent.bound_by_campaigns(effort=max(1.0, effort)), incumbent.chains
    # If all deep cleans are equally long, the Lagrangian bound adds nothing to the campaign bound.
    is_covered = campaigns.bound > -math.inf and chains is not None and chains.is_uniform
    if not is_covered:
        incumbent.bound_by_multipliers()
    _anneal_guided(incumbent, campaigns)
    solve_as_tsp(incumbent)
    if incumbent.has_campaigns:
        _restart(incumbent, campaigns)
    elif not incumbent.may_stop(gap):
        incumbent.anneal(AUTO.long_moves * effort)
        incumbent.anneal_for_plant_rules()
    # What follows is harder than the campaign bound, so it seldom pays where that was too hard.
    is_too_hard = campaigns.is_cut_short and gap and not incumbent.score.overtime
    if is_too_hard or _needs_no_proof(incumbent):
        return
    yield
    if not incumbent.is_within(gap) and incumbent.structure.kind.any():
        _anneal_guided(incumbent, incumbent.bound_by_campaigns(AUTO.whole_jobs, effort))
    yield
    if _is_worth_branching(incumbent):
        if is_covered:
            incumbent.bound_by_multipliers()  # for the duals that column generation starts from
        search_tree(incumbent, AUTO.pricings * effort, gap)


def _minimise_makespan(incumbent: Incumbent) -> Iterator[None]:
    incumbent.bound_by_assignment()
    incumbent.anneal_for_plant_rules()
    incumbent.anneal(AUTO.first_makespan_moves)
    yield
    bisect_makespan(incumbent, _decide_by_campaigns)
    solve_as_tsp(incumbent)
    yield
    if not incumbent.may_stop(incumbent.budget.target_gap):
        incumbent.anneal(AUTO.long_moves * incumbent.options.effort)
    yield
    if _is_worth_branching(incumbent):
        bisect_makespan(incumbent, _decide_by_branching)


def _anneal_guided(incumbent: Incumbent, campaigns: CampaignBound) -> None:
    """The campaign bound's solution tells the search which jobs belong on which site."""
    if campaigns.allowed is not None:
        incumbent.anneal_within(campaigns.allowed, AUTO.short_moves)
    incumbent.anneal(AUTO.polish_moves, ANNEALING.polish)


def _restart(incumbent: Incumbent, campaigns: CampaignBound) -> None:
    """Short searches differ in luck. A small week, or one with a wide gap, gets more of them."""
    gap = incumbent.budget.target_gap
    for number in range(1, 1 + round(AUTO.restarts * incumbent.options.effort)):
        share = min(1.0, number * incumbent.week.jobs / AUTO.restart_jobs)
        if incumbent.may_stop(share * gap) or incumbent.clock.expired:
            return
        if incumbent.score.breaks_plant_rules and number % 2:
            incumbent.anneal_for_plant_rules()
        elif not incumbent.may_stop(gap):  # unguided, as the bound may count on splitting a job
            incumbent.anneal(AUTO.short_moves)
        _anneal_guided(incumbent, campaigns)


def _needs_no_proof(incumbent: Incumbent) -> bool:
    """Hours rank after the plant's rules, so while those are broken a proof is worth little."""
    score = incumbent.score
    return score.breaks_plant_rules and not score.overtime and incumbent.budget.target_gap > 0


def _is_worth_branching(incumbent: Incumbent) -> bool:
    gap = max(1.0, AUTO.branching_gap / incumbent.options.effort) * incumbent.budget.target_gap
    return not incumbent.is_within(gap) and not _needs_no_proof(incumbent)


def _decide_by_campaigns(trial: Incumbent, effort: float) -> None:
    trial.bound_by_assignment(with_multipliers=False)
    allowed = trial.bound_by_campaigns(effort=min(1.0, effort)).allowed
    if allowed is not None:
        trial.anneal_within(allowed, AUTO.guided_makespan_moves)


def _decide_by_branching(trial: Incumbent, effort: float) -> None:
    search_tree(trial, AUTO.pricings * effort, gap=math.inf)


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
