"""One week being solved: its best schedule and lower bound so far, and the steps to better them."""

from collections import Counter
from functools import cached_property

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Budget, Clock, Lines
from models.core.compiling import RngState
from models.scheduling.annealing import balance, improve
from models.scheduling.bounds import assignment_bound, lagrangian_bound, shortest_jobs_bound
from models.scheduling.campaigns import CampaignBound, CampaignModel, Chains, chains_of
from models.scheduling.ranking import Limits, beats, limits_of, score
from models.scheduling.result import SchedulingOptions
from models.scheduling.structure import PROOF_TOLERANCE, Structure
from models.scheduling.tuning import ANNEALING, BOUNDS, Cooling
from models.scheduling.week import Week


class Incumbent:
    """`lower_bound` holds for every schedule that keeps the `limits`."""

    def __init__(
        self,
        week: Week,
        start: Lines,
        budget: Budget,
        options: SchedulingOptions,
        rng: RngState,
        limits: Limits | None = None,
    ) -> None:
        self.lines, self.score = start, score(week, start)
        self._given_limits = limits
        self.week = self._without_hopeless_sites(week)
        self.structure = Structure(self.week)
        self.budget, self.options, self.rng = budget, options, rng
        self.clock = Clock(budget.time_limit)
        self.lower_bound = shortest_jobs_bound(self.structure)
        self.hour_prices = np.ones(week.sites)  # by site: 1 plus its Lagrange multiplier
        self.lp_bound: float | None = None
        self.columns = 0
        self.improvements: Counter[str] = Counter()

    @cached_property
    def chains(self) -> Chains | None:
        chains = chains_of(self.structure)
        if chains is None and self.week.has_plant_rules:  # the campaign bound knows those rules
            return Chains(np.ones((self.week.jobs, 1), dtype=np.bool_), 0.0, is_uniform=False)
        return chains

    @property
    def limits(self) -> Limits:
        return self._given_limits or limits_of(self.score)

    @property
    def has_campaigns(self) -> bool:
        """Whether some jobs can never share a campaign, as under the allergen rules."""
        return self.chains is not None and not self.chains.holds.all()

    @property
    def upper_bound(self) -> float:
        """The schedule's objective or, if it breaks the limits, more than any that fits."""
        if not self.limits.admit(self.score):
            return float(self.week.hours.sum()) + 10 * PROOF_TOLERANCE
        return self.score.objective

    @property
    def is_proven(self) -> bool:
        return self.upper_bound <= self.lower_bound + PROOF_TOLERANCE

    def is_within(self, gap: float) -> bool:
        """Never with overtime, since the bound does not say whether that is avoidable."""
        close = self.score.objective <= self.lower_bound * (1 + gap) + PROOF_TOLERANCE
        return close and not self.score.overtime and not self.score.overload

    def may_stop(self, gap: float = 0.0) -> bool:
        return self.is_within(gap) and not self.score.breaks_plant_rules

    def offer(self, lines: Lines) -> None:
        offered = score(self.week, lines)
        if beats(offered, self.score):
            self.lines, self.score = lines, offered

    def offer_bound(self, bound: float) -> None:
        self.lower_bound = max(self.lower_bound, bound, self.structure.round_up(bound))

    def bound_by_assignment(self, with_multipliers: bool = True) -> None:
        if not self.is_proven and not self.clock.expired:
            sites = self.week.sites if self.week.makespan else 1
            self.offer_bound(assignment_bound(self.structure) / sites)
        if with_multipliers:
            self.bound_by_multipliers()

    def bound_by_multipliers(self) -> None:
        """The Lagrangian bound, which can only help where sites differ."""
        if self.structure.kind.any() and not self.is_proven and not self.clock.expired:
            bound, self.hour_prices = lagrangian_bound(
                self.structure, self.limits, self.upper_bound, self.budget.solver, self.clock
            )
            self.offer_bound(bound)

    def bound_by_campaigns(self, whole_jobs: int = 0, effort: float = 1.0) -> CampaignBound:
        if self.is_proven or self.clock.expired or self.week.makespan or self.chains is None:
            return CampaignBound()
        # A better schedule is a whole step better, so finding none proves this one.
        margin = BOUNDS.cutoff_steps * self.structure.step * self.limits.admit(self.score)
        model = CampaignModel(self.structure, self.chains, self.limits, whole_jobs)
        cutoff, nodes = self.upper_bound - margin, BOUNDS.nodes * effort
        result = model.solve(cutoff, nodes, self.budget.solver, self.clock)
        self.offer_bound(result.bound)
        return result

    def anneal(
        self, moves_per_job: float, cooling: Cooling | None = None, start: Lines | None = None
    ) -> None:
        """Until the bound is met, from the best schedule or from a `start` that may lack jobs."""
        self._anneal(self.week, start or self.lines, moves_per_job, cooling)

    def anneal_within(self, allowed: Bools, moves_per_job: float) -> None:
        """From scratch, with each job kept to its `allowed` sites if it has any."""
        fill_hours = np.where(allowed, self.week.fill_hours, np.inf)
        fill_hours = np.where(np.isinf(fill_hours).all(axis=0), self.week.fill_hours, fill_hours)
        self._anneal(self.week._replace(fill_hours=fill_hours), (), moves_per_job, None)

    def anneal_for_plant_rules(self) -> None:
        """For less extra cost and steadier work, with no regard for the makespan."""
        week = self.week._replace(makespan=False)
        for cooling in None, ANNEALING.by_plant_rules, ANNEALING.polish:
            if self.score.breaks_plant_rules and not self.clock.expired:
                self._anneal(week, self.lines, ANNEALING.plant_rule_moves, cooling)

    def balance_loads(self) -> None:
        if self.week.sites > 1 and not self.clock.expired:
            self.offer(balance(self.week, self.lines, self.rng, self.clock))

    def _anneal(self, week: Week, start: Lines, per_job: float, cooling: Cooling | None) -> None:
        if not self.may_stop():
            usual = ANNEALING.by_campaigns if self.has_campaigns else ANNEALING.by_jobs
            moves, goal = per_job * week.jobs, self.lower_bound + PROOF_TOLERANCE
            self.offer(improve(week, start, self.rng, moves, goal, self.clock, cooling or usual))

    def _without_hopeless_sites(self, week: Week) -> Week:
        """Bar each job from the sites that it overruns all by itself, such as closed ones."""
        beyond = self.score.overload + self.score.overtime * week.is_firm + 2 * HOURS_TOLERANCE
        hopeless = Structure(week).least_hours > week.hours[:, None] + beyond
        return week._replace(fill_hours=np.where(hopeless, np.inf, week.fill_hours))
