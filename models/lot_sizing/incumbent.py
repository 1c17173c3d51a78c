"""The best valid plan that a method has found so far, and how it got there."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from models.arrays import Floats
from models.evaluate import Evaluation, evaluate
from models.limits import Clock, Limits, OutOfTimeError, Progress
from models.lot_sizing.result import LotSizingResult, Status
from models.plan import Plan
from models.problem import Problem
from models.solvers import SolverError

log = logging.getLogger(__name__)

_CLOSED_GAP = 1e-7  # what the solvers' tolerances leave open at a proven optimum


class Incumbent:
    """`objective` and `bound` are on the cost, with the deep cleans if `deep_cleans` is set.

    If the search `is_restricted` to some of the valid plans, its bound stops it but is not shown.
    The same goes for a `surcharge` on fills, by product and week, which `objective` includes.
    """

    def __init__(
        self,
        problem: Problem,
        limits: Limits,
        deep_cleans: bool = False,
        is_restricted: bool = False,
        surcharge: Floats | None = None,
    ) -> None:
        self.problem, self.limits = problem, limits
        self._deep_cleans, self._is_restricted = deep_cleans, is_restricted or surcharge is not None
        self._surcharge = surcharge
        self._rewards = 0.0 if surcharge is None else float(np.maximum(0, -surcharge).sum())
        self.clock = Clock(limits.time_limit)
        self.plan: Plan | None = None
        self.evaluation: Evaluation | None = None
        self.objective = np.inf
        self.bound: float | None = None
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
        return self.gap is not None and self.gap <= max(self.limits.target_gap, _CLOSED_GAP)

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
        if self._surcharge is not None:
            objective += float(self._surcharge[plan.fills > 0].sum())
        if evaluation.faults or objective + 1e-12 * abs(objective) >= self.objective:
            return False
        self.plan, self.evaluation, self.objective = plan, evaluation, objective
        self.report(stage)
        return True

    def raise_bound(self, bound: float | None, stage: str) -> None:
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound
            self.report(stage)

    def report(self, stage: str) -> None:
        progress = Progress(stage, self.clock.elapsed, self.objective if self.plan else None)
        if self.bound is not None and not self._is_restricted:
            progress = replace(progress, bound=min(self.bound, self.objective), gap=self.gap)
        self._history.append(progress)
        self.limits.report(progress)

    def result(self, method: str) -> LotSizingResult:
        assert self.plan is not None
        assert self.evaluation is not None
        status: Status = "time_limit" if self.is_cut_short or self.clock.expired else "work_limit"
        cost = self.evaluation.cost
        result = LotSizingResult(
            method=method,
            status="target_gap" if self.is_good_enough else status,
            plan=self.plan,
            cost=cost.total,
            lower_bound=None,
            gap=None,
            seconds=self.clock.elapsed,
            history=tuple(self._history),
        )
        # A bound on cost plus deep cleans is no bound on the cost.
        is_on_cost = not (self._deep_cleans and self.problem.deep_clean_cost)
        if self.bound is None or self._is_restricted or not is_on_cost:
            return result
        bound = min(self.bound, cost.total)
        return replace(result, lower_bound=bound, gap=cost.gap(bound))
