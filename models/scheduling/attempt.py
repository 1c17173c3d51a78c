"""One week being solved: the best schedule and bound so far, and what may be spent on it."""

from collections import Counter
from functools import cached_property

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Budget, Clock, Lines
from models.core.compiling import RngState
from models.scheduling.allowance import Allowance, allowance_of
from models.scheduling.bounds import assignment_bound, priced_hours_bound, shortest_jobs_bound
from models.scheduling.chains import Chains, chains_of
from models.scheduling.result import SchedulingOptions
from models.scheduling.runs import Runs, bound_by_runs
from models.scheduling.search import BY_JOBS, BY_RULES, BY_RUNS, POLISH, Heat, even_out, improve
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.week import Week, score

_EVENING_MOVES_PER_JOB = _RULE_MOVES_PER_JOB = 1000
_RUN_NODES = 500


class Attempt:
    """`bound` holds for every schedule within the `allowance`."""

    def __init__(
        self,
        week: Week,
        start: Lines,
        budget: Budget,
        options: SchedulingOptions,
        rng: RngState,
        allowance: Allowance | None = None,
    ) -> None:
        self.lines, self.score = start, score(week, start)
        self._given_allowance = allowance
        self.week = self._without_hopeless_sites(week)
        self.structure = Structure(self.week)
        self.budget, self.options, self.rng = budget, options, rng
        self.clock = Clock(budget.time_limit)
        self.bound = shortest_jobs_bound(self.structure)
        self.hour_weights = np.ones(week.sites)  # what an hour is worth on each site
        self.lp_bound: float | None = None
        self.columns = 0
        self.improvements: Counter[str] = Counter()

    @cached_property
    def chains(self) -> Chains | None:
        chains = chains_of(self.structure)
        if chains is None and self.week.has_plant_rules:  # the runs bound is the one that sees them
            return Chains(np.ones((self.week.jobs, 1), dtype=np.bool_), 0.0, is_uniform=False)
        return chains

    @property
    def allowance(self) -> Allowance:
        """That of the best schedule, unless another was given."""
        return self._given_allowance or allowance_of(self.score)

    @property
    def has_runs(self) -> bool:
        """Whether some jobs can never share a run, as under the allergen rules."""
        return self.chains is not None and not self.chains.holds.all()

    @property
    def to_beat(self) -> float:
        """The best schedule's objective, or more than any that fits if none is allowed yet."""
        if not self.allowance.admits(self.score):
            return float(self.week.hours.sum()) + 10 * PROOF_TOLERANCE
        return self.score.objective

    @property
    def is_proven(self) -> bool:
        return self.to_beat <= self.bound + PROOF_TOLERANCE

    def is_close(self, gap: float) -> bool:
        """Whether the bound is good enough. It says nothing on whether overtime is avoidable."""
        close = self.score.objective <= self.bound * (1 + gap) + PROOF_TOLERANCE
        return close and not self.score.overtime and not self.score.overfull

    def is_within(self, gap: float) -> bool:
        """Whether the search may stop."""
        return self.is_close(gap) and not self.score.bends_plant_rules

    def offer(self, lines: Lines) -> None:
        offered = score(self.week, lines)
        if offered.beats(self.score):
            self.lines, self.score = lines, offered

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound, self.structure.round_up(bound))

    def prove_by_assignment(self, priced: bool = True) -> None:
        """The quick bounds."""
        if self.is_proven or self.clock.expired:
            return
        self.prove(
            assignment_bound(self.structure) / (self.week.sites if self.week.makespan else 1)
        )
        if priced:
            self.prove_by_priced_hours()

    def prove_by_priced_hours(self) -> None:
        """Prices on hours can only help where sites differ."""
        if self.structure.kind.any() and not self.is_proven and not self.clock.expired:
            bound, self.hour_weights = priced_hours_bound(
                self.structure, self.allowance, self.to_beat, self.budget.solver, self.clock
            )
            self.prove(bound)

    def prove_by_runs(self, whole_jobs: int = 0, effort: float = 1.0) -> Runs:
        """The bound that counts deep cleans."""
        if self.is_proven or self.clock.expired or self.week.makespan or self.chains is None:
            return Runs()
        # A better schedule is a whole step better, and none just above that proves this one.
        cutoff = self.to_beat - 0.9 * self.structure.step * self.allowance.admits(self.score)
        runs = bound_by_runs(
            self.structure,
            self.chains,
            self.allowance,
            cutoff,
            whole_jobs,
            _RUN_NODES * effort,
            self.budget.solver,
            self.clock,
        )
        self.prove(runs.bound)
        return runs

    def search_within(self, allowed: Bools, moves_per_job: float) -> None:
        """Anneal from scratch, with each job kept to its `allowed` sites if it has any."""
        if self.is_within(0):
            return
        fill_hours = np.where(allowed, self.week.fill_hours, np.inf)
        fill_hours = np.where(np.isinf(fill_hours).all(axis=0), self.week.fill_hours, fill_hours)
        self._anneal(self.week._replace(fill_hours=fill_hours), (), moves_per_job)

    def search(self, moves_per_job: float, start: Lines | None = None) -> None:
        """Anneal until the bound is met, from the best schedule or from part of another."""
        if not self.is_within(0):
            self._anneal(self.week, start or self.lines, moves_per_job)

    def polish(self, moves_per_job: float) -> None:
        """Trade jobs for the last minutes, with the best schedule's deep cleans as they are."""
        if not self.is_within(0):
            self._anneal(self.week, self.lines, moves_per_job, POLISH)

    def keep_plant_rules(self) -> None:
        """Anneal for less extra cost and steadier work, with no regard for the makespan."""
        week = self.week._replace(makespan=False)
        for heat in None, BY_RULES, POLISH:
            if self.score.bends_plant_rules and not self.clock.expired:
                self._anneal(week, self.lines, _RULE_MOVES_PER_JOB, heat)

    def even_out(self) -> None:
        if self.week.sites > 1 and not self.clock.expired:
            moves = _EVENING_MOVES_PER_JOB * self.week.jobs
            self.offer(even_out(self.week, self.lines, self.rng, moves, self.clock))

    def _anneal(
        self, week: Week, start: Lines, moves_per_job: float, heat: Heat | None = None
    ) -> None:
        heat = heat or (BY_RUNS if self.has_runs else BY_JOBS)
        moves, goal = moves_per_job * week.jobs, self.bound + PROOF_TOLERANCE
        self.offer(improve(week, start, self.rng, moves, goal, self.clock, heat=heat))

    def _without_hopeless_sites(self, week: Week) -> Week:
        """Bar each job from the sites that it overruns all by itself, such as closed ones."""
        beyond = self.score.overfull + self.score.overtime * week.is_firm + 2 * HOURS_TOLERANCE
        hopeless = Structure(week).least_hours > week.hours[:, None] + beyond
        return week._replace(fill_hours=np.where(hopeless, np.inf, week.fill_hours))
