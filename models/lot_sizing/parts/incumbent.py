"""The best valid plan that a method has found so far, and how it got there."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from models.core import Budget, Clock, Plan, Problem
from models.core.budget import MethodError, OutOfTimeError, Progress
from models.core.evaluate import Evaluation, evaluate
from models.core.steadiness import steadiness_of
from models.lot_sizing.result import LotSizingResult, Status
from models.solvers import SolverError

log = logging.getLogger(__name__)

_CLOSED_GAP = 1e-7  # what the solvers' tolerances leave open at a proven optimum


class Incumbent:
    """`objective` is what the search minimises, and `bound` on it tells the search when to stop.

    The objective is the cost, plus the deep cleans if `deep_cleans` is set, plus the charges for
    changing the starting plan if it `is_steady`.

    Only `cost_bound` is published: it is on the cost alone, and holds for all valid plans.
    A search that `is_restricted` looks at only some valid plans, so its bound is not published.
    """

    def __init__(
        self,
        problem: Problem,
        budget: Budget,
        deep_cleans: bool = False,
        is_restricted: bool = False,
        is_steady: bool = False,
    ) -> None:
        self.problem, self.budget, self.is_steady = problem, budget, is_steady
        self._deep_cleans, self._is_restricted = deep_cleans, is_restricted or is_steady
        self._rewards = steadiness_of(problem).rewards if is_steady else 0.0
        self.clock = Clock(budget.time_limit)
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self.objective = np.inf
        self.bound: float | None = None
        self.cost_bound: float | None = None
        self.is_cut_short = False  # a step ran out of its share of the time
        self._history: list[Progress] = []

    @property
    def avoidable(self) -> float:
        unavoidable = self.evaluation.cost.unavoidable if self.evaluation else 0.0
        return self.objective - unavoidable + self._rewards

    @property
    def gap(self) -> float | None:
        if self.evaluation is None or self.bound is None:
            return None
        if self.avoidable <= 1e-12 * self.objective:
            return 0.0
        return max(0.0, self.objective - self.bound) / self.avoidable

    @property
    def is_good_enough(self) -> bool:
        return self.gap is not None and self.gap <= max(self.budget.target_gap, _CLOSED_GAP)

    @property
    def is_done(self) -> bool:
        return self.is_good_enough or self.clock.expired

    @contextmanager
    def share_of_time(self, share: float) -> Iterator[Clock]:
        """A clock for one step. If it runs out or the solver fails, only that step ends."""
        try:
            yield Clock(share * self.clock.remaining)
        except OutOfTimeError:
            self.is_cut_short = True
        except SolverError as error:
            log.warning("A step of lot-sizing ended early, since the solver failed: %s", error)

    def offer(self, plan: Plan, stage: str) -> bool:
        """Keep the plan if it is valid and better; says whether it was kept."""
        evaluation = evaluate(self.problem, plan)
        cleaning = self.problem.deep_clean_cost * evaluation.deep_cleans
        objective = evaluation.cost.total + (cleaning if self._deep_cleans else 0.0)
        if self.is_steady:
            objective += float(steadiness_of(self.problem).charges(evaluation.stock).sum())
        if evaluation.faults or objective + 1e-12 * abs(objective) >= self.objective:
            return False
        self.plan, self.evaluation, self.objective = plan, evaluation, objective
        self.report(stage)
        return True

    def raise_bound(self, bound: float | None, stage: str) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            if not (self._is_restricted or (self._deep_cleans and self.problem.deep_clean_cost)):
                self.cost_bound = bound if self.cost_bound is None else max(self.cost_bound, bound)
            self.report(stage)

    def raise_cost_bound(self, bound: float | None, stage: str) -> None:
        if bound is not None and (self.cost_bound is None or bound > self.cost_bound):
            self.cost_bound = bound
            self.report(stage)

    def report(self, stage: str) -> None:
        progress = Progress(stage, self.clock.elapsed, self.objective if self.plan else None)
        if self.is_steady and self.evaluation:
            cost, bound = self.evaluation.cost, self.cost_bound  # The charges would mean nothing.
            gap = None if bound is None else cost.gap(bound)
            progress = replace(progress, objective=cost.total, bound=bound, gap=gap)
        elif self.bound is not None and not self._is_restricted:
            progress = replace(progress, bound=min(self.bound, self.objective), gap=self.gap)
        self._history.append(progress)
        self.budget.report(progress)

    def result(self, method: str) -> LotSizingResult:
        if self.plan is None or self.evaluation is None:
            raise MethodError(
                f"{method} found no plan for {len(self.problem.products):,} products and "
                f"{self.problem.weeks} weeks in {self.budget.time_limit:.3g} s on "
                f'{self.budget.solver}. Set lot_sizing = "auto", which always has a plan, or raise '
                "time_limit."
            )
        status: Status = "time_limit" if self.is_cut_short or self.clock.expired else "work_limit"
        cost = self.evaluation.cost
        bound = None if self.cost_bound is None else min(self.cost_bound, cost.total)
        gap = None if bound is None else cost.gap(bound)
        if self.is_good_enough:
            # A steady search may reach its target while the cost's own gap is wider.
            is_wider = self.is_steady and (gap or 0.0) > self.budget.target_gap
            status = "work_limit" if is_wider else "target_gap"
        seconds, history = self.clock.elapsed, tuple(self._history)
        found = LotSizingResult(method, status, self.plan, cost.total, bound, gap, seconds, history)
        if self.is_steady and self.bound is not None and bound is not None:
            # No plan that is as steady as this one can save more than the search left open.
            left_open = max(0.0, self.objective - self.bound)
            return replace(found, steadiness_cost=max(0.0, cost.total - bound - left_open))
        return found
