"""From a model's candidate to a valid plan, and which relaxations the next model must drop."""

from dataclasses import replace
from itertools import pairwise

from models.core import Lines, Plan, Problem
from models.core.budget import OutOfTimeError
from models.core.timetable import extra_hours_cost, fits
from models.lot_sizing.milp.model import Candidate, Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.milp.sites import variables_by_site
from models.lot_sizing.parts.incumbent import Incumbent
from models.scheduling.packing import pack
from models.solvers import MipOptions

MOST_VARIABLES_A_WEEK = 20_000  # a larger week keeps its pooled hours, and the scheduler packs it
_COST_TOLERANCE = 1e-6
_ROUNDING_GAP = 1e-4
_ROUNDING_NODES = 50  # and one more for each quantity
_PACKING_WORK = 3000.0  # of one week


def can_model_by_site(problem: Problem, scope: Scope, week: int) -> bool:
    return variables_by_site(problem, scope, week) <= MOST_VARIABLES_A_WEEK


def packed(
    problem: Problem, candidate: Candidate, weeks: range, seed: int, near: Plan | None = None
) -> dict[int, Lines]:
    """Each week's lines: the model's own, or else the quick scheduler's."""
    return {
        week: candidate.lines.get(week)
        or pack(problem, week, candidate.fills[:, week], near.lines[week] if near else None, seed)
        for week in weeks
    }


def refined(problem: Problem, scope: Scope, candidate: Candidate, lines: dict[int, Lines]) -> Scope:
    """The scope without the relaxations that the candidate exploits; itself if there are none."""
    weeks = {
        week
        for week in lines.keys() - candidate.lines.keys()
        if not _is_as_modelled(problem, scope, candidate, week, lines[week])
        and can_model_by_site(problem, scope, week)
    }
    if not weeks and candidate.holds_back <= scope.always_sold:
        return scope
    return scope.tightened(weeks, candidate.holds_back)


def offer_candidate(
    incumbent: Incumbent, scope: Scope, candidate: Candidate, stage: str
) -> tuple[Scope, float]:
    """Offer the plans that a candidate leads to. Returns the refined scope and the work spent."""
    problem, budget = incumbent.problem, incumbent.budget
    lines = packed(problem, candidate, range(problem.weeks), budget.seed, incumbent.plan)
    closer = refined(problem, scope, candidate, lines)
    incumbent.offer(Plan(candidate.fills, tuple(lines.values())), stage)
    work = _PACKING_WORK * (problem.weeks - len(candidate.lines))
    if candidate.is_whole and closer is scope:
        return closer, work
    return closer, work + offer_whole_lots(incumbent, closer.with_lines(problem, lines), stage)


def offer_whole_lots(incumbent: Incumbent, scope: Scope, stage: str) -> float:
    """Offer the best whole lots for a scope whose lines are all given. Returns the work spent."""
    problem, solver, clock = incumbent.problem, incumbent.budget.solver, incumbent.clock
    options = MipOptions(_ROUNDING_GAP, node_limit=_ROUNDING_NODES + int(scope.is_sized.sum()))
    try:
        model = Model(problem, replace(scope, whole_lots=True), solver, clock)
    except OutOfTimeError:
        return 0.0
    outcome = model.round_lots(clock, options)
    if outcome.candidate is not None:
        incumbent.offer(outcome.candidate.plan, stage)
    return outcome.work


def _is_as_modelled(
    problem: Problem, scope: Scope, candidate: Candidate, week: int, lines: Lines
) -> bool:
    cleans = sum(problem.is_deep_clean(*pair) for line in lines for pair in pairwise(line))
    if scope.deep_cleans and cleans > candidate.deep_cleans[week] + 0.5:
        return False
    jars = candidate.fills[:, week]
    paid = sum(extra_hours_cost(problem, week, site, line, jars) for site, line in enumerate(lines))
    if paid > candidate.extra_hours_cost[week] + _COST_TOLERANCE:
        return False
    return fits(problem, week, jars, lines)
