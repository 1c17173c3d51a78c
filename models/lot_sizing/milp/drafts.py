"""From a model's draft to a valid plan, and what the next model must follow more closely."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from models.arrays import Ints
from models.limits import Clock, Limits, OutOfTimeError
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.model import Draft, Model
from models.lot_sizing.milp.scope import Scope
from models.lot_sizing.milp.sites import variables_by_site
from models.plan import Lines, Plan
from models.problem import HOURS_TOLERANCE, Problem
from models.scheduling import pack
from models.solvers import Search
from models.timetable import time_line

MOST_VARIABLES_A_WEEK = 20_000  # a larger week keeps its pooled hours, and the scheduler packs it
_ROUNDING_GAP = 1e-4
_ROUNDING_NODES = 50, 1  # at least, and for each quantity


def can_model_by_site(problem: Problem, scope: Scope, week: int) -> bool:
    return variables_by_site(problem, scope, week) <= MOST_VARIABLES_A_WEEK


def packed(problem: Problem, draft: Draft, week: int, seed: int, near: Plan | None = None) -> Lines:
    """The week's lines: the model's own, or else the quick scheduler's."""
    if week in draft.lines:
        return draft.lines[week]
    return pack(problem, week, draft.fills[:, week], near.lines[week] if near else None, seed)


def refined(problem: Problem, scope: Scope, draft: Draft, lines: dict[int, Lines]) -> Scope:
    """The scope with every relaxation removed that the draft abused; itself if there is none."""
    weeks = {
        week
        for week in lines.keys() - draft.lines.keys()
        if not _is_as_drafted(problem, scope, draft, week, lines[week])
        and can_model_by_site(problem, scope, week)
    }
    if not weeks and draft.holds_back <= scope.always_sold:
        return scope
    return replace(
        scope,
        weeks_by_site=scope.weeks_by_site | weeks,
        always_sold=scope.always_sold | draft.holds_back,
    )


def offer_draft(best: Incumbent, scope: Scope, draft: Draft, stage: str) -> tuple[Scope, float]:
    """Offer the plans that a draft leads to. Returns the refined scope and the work spent."""
    problem, limits = best.problem, best.limits
    lines = {w: packed(problem, draft, w, limits.seed, best.plan) for w in range(problem.weeks)}
    closer = refined(problem, scope, draft, lines)
    best.offer(Plan(draft.fills, tuple(lines.values())), stage)
    work = 3000.0 * (problem.weeks - len(draft.lines))
    if draft.is_whole and closer is scope:
        return closer, work
    fills, rounding = whole_quantities(
        problem, closer.with_lines(problem, lines), limits, best.clock
    )
    if fills is not None:
        best.offer(Plan(fills, tuple(lines.values())), stage)
    return closer, work + rounding


def whole_quantities(
    problem: Problem, scope: Scope, limits: Limits, clock: Clock
) -> tuple[Ints | None, float]:
    """The best whole lots for a scope whose lines are all given, and the work spent."""
    least, each = _ROUNDING_NODES
    search = Search(_ROUNDING_GAP, node_limit=least + each * int(np.sum(scope.is_sized)))
    try:
        model = Model(problem, replace(scope, whole_lots=True), limits.solver, clock)
    except OutOfTimeError:
        return None, 0.0
    outcome = model.round_lots(clock, search)
    return outcome.draft.fills if outcome.draft else None, outcome.work


def _is_as_drafted(problem: Problem, scope: Scope, draft: Draft, week: int, lines: Lines) -> bool:
    cleans = sum(problem.is_deep_clean(*pair) for line in lines for pair in pairwise(line))
    if scope.deep_cleans and cleans > draft.deep_cleans[week] + 0.5:
        return False
    return fits(problem, week, draft.fills[:, week], lines)


def fits(problem: Problem, week: int, jars: Ints, lines: Lines) -> bool:
    """Whether only firm orders cause overtime."""
    return all(
        problem.is_firm[list(line), week].all()
        or time_line(problem, week, site, line, jars)[-1].end_hour
        <= problem.hours[site, week] + HOURS_TOLERANCE
        for site, line in enumerate(lines)
    )
