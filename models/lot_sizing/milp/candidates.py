"""From a model's candidate to a valid plan, and what the next model must follow more closely."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from models.core import Budget, Clock, Ints, Lines, Plan, Problem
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
_ROUNDING_NODES = 50, 1  # at least, and for each quantity


def can_model_by_site(problem: Problem, scope: Scope, week: int) -> bool:
    return variables_by_site(problem, scope, week) <= MOST_VARIABLES_A_WEEK


def packed(
    problem: Problem, candidate: Candidate, week: int, seed: int, near: Plan | None = None
) -> Lines:
    """The week's lines: the model's own, or else the quick scheduler's."""
    if week in candidate.lines:
        return candidate.lines[week]
    return pack(problem, week, candidate.fills[:, week], near.lines[week] if near else None, seed)


def refined(problem: Problem, scope: Scope, candidate: Candidate, lines: dict[int, Lines]) -> Scope:
    """The scope without the relaxations that the candidate abused; itself if there are none."""
    weeks = {
        week
        for week in lines.keys() - candidate.lines.keys()
        if not _is_as_modelled(problem, scope, candidate, week, lines[week])
        and can_model_by_site(problem, scope, week)
    }
    if not weeks and candidate.holds_back <= scope.always_sold:
        return scope
    return replace(
        scope,
        weeks_by_site=scope.weeks_by_site | weeks,
        always_sold=scope.always_sold | candidate.holds_back,
    )


def offer_candidate(
    incumbent: Incumbent, scope: Scope, candidate: Candidate, stage: str
) -> tuple[Scope, float]:
    """Offer the plans that a candidate leads to. Returns the refined scope and the work spent."""
    problem, budget = incumbent.problem, incumbent.budget
    lines = {
        w: packed(problem, candidate, w, budget.seed, incumbent.plan) for w in range(problem.weeks)
    }
    closer = refined(problem, scope, candidate, lines)
    incumbent.offer(Plan(candidate.fills, tuple(lines.values())), stage)
    work = 3000.0 * (problem.weeks - len(candidate.lines))
    if candidate.is_whole and closer is scope:
        return closer, work
    fills, rounding = whole_quantities(
        problem, closer.with_lines(problem, lines), budget, incumbent.clock
    )
    if fills is not None:
        incumbent.offer(Plan(fills, tuple(lines.values())), stage)
    return closer, work + rounding


def whole_quantities(
    problem: Problem, scope: Scope, budget: Budget, clock: Clock
) -> tuple[Ints | None, float]:
    """The best whole lots for a scope whose lines are all given, and the work spent."""
    least, each = _ROUNDING_NODES
    options = MipOptions(_ROUNDING_GAP, node_limit=least + each * int(np.sum(scope.is_sized)))
    try:
        model = Model(problem, replace(scope, whole_lots=True), budget.solver, clock)
    except OutOfTimeError:
        return None, 0.0
    outcome = model.round_lots(clock, options)
    return outcome.candidate.fills if outcome.candidate else None, outcome.work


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
