"""One week being solved: the best schedule and bound so far, and what may be spent on it."""

from collections import Counter

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Budget, Clock, Lines
from models.core.compiling import RngState
from models.scheduling.bounds import assignment_bound, priced_hours_bound, shortest_jobs_bound
from models.scheduling.result import SchedulingOptions
from models.scheduling.runs import bound_by_runs
from models.scheduling.search import even_out, improve
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.week import Week, score

_EVENING_MOVES_PER_JOB = 1000
_RUN_NODES = 2000


class Attempt:
    """`bound` holds for every schedule that fits with no more overtime than `lines` has."""

    def __init__(
        self, week: Week, start: Lines, budget: Budget, options: SchedulingOptions, rng: RngState
    ) -> None:
        self.lines, self.score = start, score(week, start)
        self.week = self._without_hopeless_sites(week)
        self.structure = Structure(self.week)
        self.budget, self.options, self.rng = budget, options, rng
        self.clock = Clock(budget.time_limit)
        self.bound = shortest_jobs_bound(self.structure)
        self.hour_weights = np.ones(week.sites)  # what an hour is worth on each site
        self.lp_bound: float | None = None
        self.columns = 0
        self.improvements: Counter[str] = Counter()

    @property
    def to_beat(self) -> float:
        """The best schedule's objective, or more than any that fits if there is none yet."""
        if self.score.overfull:
            return float(self.week.hours.sum()) + 10 * PROOF_TOLERANCE
        return self.score.objective

    @property
    def is_proven(self) -> bool:
        return self.to_beat <= self.bound + PROOF_TOLERANCE

    def is_within(self, gap: float) -> bool:
        """Whether the search may stop. The bound says nothing on whether overtime is avoidable."""
        close = self.score.objective <= self.bound * (1 + gap) + PROOF_TOLERANCE
        return close and not self.score.overtime and not self.score.overfull

    def offer(self, lines: Lines) -> None:
        offered = score(self.week, lines)
        if offered.beats(self.score):
            self.lines, self.score = lines, offered

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound, self.structure.round_up(bound))

    def prove_by_assignment(self, priced: bool = True) -> None:
        """The quick bounds. Prices on hours can only help where sites differ."""
        if self.is_proven or self.clock.expired:
            return
        structure, week = self.structure, self.week
        self.prove(assignment_bound(structure) / (week.sites if week.makespan else 1))
        if priced and structure.kind.any() and not self.is_proven:
            bound, self.hour_weights = priced_hours_bound(
                structure, self.score.overtime, self.to_beat, self.budget.solver, self.clock
            )
            self.prove(bound)

    def prove_by_runs(self, whole_jobs: int = 0, effort: float = 1.0) -> Bools | None:
        """The bound that counts deep cleans. Returns the sites it would allow each job, if any."""
        if self.is_proven or self.clock.expired or self.week.makespan:
            return None
        # A better schedule is a whole step better, and none just above that proves this one.
        cutoff = self.to_beat - (0 if self.score.overfull else 0.9 * self.structure.step)
        overtime, nodes = self.score.overtime, _RUN_NODES * effort
        runs = bound_by_runs(
            self.structure, overtime, cutoff, whole_jobs, nodes, self.budget.solver, self.clock
        )
        self.prove(runs.bound)
        return runs.allowed

    def search_within(self, allowed: Bools, moves_per_job: float) -> None:
        """Anneal from scratch, with each job kept to its `allowed` sites if it has any."""
        fill_hours = np.where(allowed, self.week.fill_hours, np.inf)
        fill_hours = np.where(np.isinf(fill_hours).all(axis=0), self.week.fill_hours, fill_hours)
        week, goal = self.week._replace(fill_hours=fill_hours), self.bound + PROOF_TOLERANCE
        self.offer(improve(week, (), self.rng, moves_per_job * week.jobs, goal, self.clock))

    def search(self, moves_per_job: float, start: Lines | None = None) -> None:
        """Anneal until the bound is met, from the best schedule or from part of another."""
        if self.is_within(0):
            return
        moves, goal = moves_per_job * self.week.jobs, self.bound + PROOF_TOLERANCE
        self.offer(improve(self.week, start or self.lines, self.rng, moves, goal, self.clock))

    def even_out(self) -> None:
        if self.week.sites > 1 and not self.clock.expired:
            moves = _EVENING_MOVES_PER_JOB * self.week.jobs
            self.offer(even_out(self.week, self.lines, self.rng, moves, self.clock))

    def _without_hopeless_sites(self, week: Week) -> Week:
        """Bar each job from the sites that it overruns all by itself, such as closed ones."""
        beyond = self.score.overfull + self.score.overtime * week.is_firm + 2 * HOURS_TOLERANCE
        hopeless = Structure(week).least_hours > week.hours[:, None] + beyond
        return week._replace(fill_hours=np.where(hopeless, np.inf, week.fill_hours))
