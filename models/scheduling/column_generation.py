"""Column generation: the master's linear programme over all lines, and a schedule from it."""

import math
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats
from models.scheduling.attempt import Attempt
from models.scheduling.master import Column, Duals, Master, MasterSolution, column_of
from models.scheduling.milp_pricing import price_by_milp
from models.scheduling.pricing import (
    PricingMethod,
    PricingProblem,
    price_by_dynamic_programme,
    price_greedily,
)
from models.scheduling.search import completed
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.week import OVERTIME_WEIGHT

_SMOOTHING = 0.7  # the weight of the best duals so far in those that are priced first
_QUICK_STEPS, _EXACT_STEPS = 2000, 300_000
_LEAST_GAIN = 1e-7  # hours by which a new column must undercut its prizes
_MOST_MILP_JOBS = 60  # beyond this, building the model alone could overrun the time limit
_PRICINGS = 4000
_INTEGER_MASTER_COLUMNS, _INTEGER_MASTER_NODES = 600, 400


class Outcome(NamedTuple):
    bound: float  # proven, on total hours plus weighted overtime
    duals: Duals  # those that gave the bound
    relaxation: MasterSolution | None  # the last one solved


class ColumnGenerator:
    """Adds columns to one master. Use it and let it go in one thread, as GLPK requires."""

    def __init__(self, attempt: Attempt, pricers: Sequence[PricingMethod], pricings: float) -> None:
        self.attempt = attempt
        self.master = Master(attempt.structure, 2 * self.cutoff + 1, attempt.budget.solver)
        self._pricers = pricers
        self._pricings_left = pricings  # the work limit, in pricing problems of 40 jobs

    @property
    def cutoff(self) -> float:
        """What the best schedule costs in the master."""
        return self.attempt.to_beat + OVERTIME_WEIGHT * self.attempt.score.overtime

    @property
    def is_spent(self) -> bool:
        return self._pricings_left <= 0 or self.attempt.clock.expired

    def rounded_up(self, bound: float) -> float:
        return bound if self.attempt.score.overtime else self.attempt.structure.round_up(bound)

    def prove(self, bound: float) -> None:
        self.attempt.prove(bound - OVERTIME_WEIGHT * self.attempt.score.overtime)

    def solve_root(self, to_the_end: bool) -> Outcome:
        """Start from the best schedule, with each job priced at what its hours are worth."""
        attempt, week = self.attempt, self.attempt.week
        lines = zip(self.master.group.tolist(), attempt.lines, strict=True)
        self.master.add(filter(None, (column_of(week, site, line) for site, line in lines)))
        weights = attempt.hour_weights
        prizes = (weights[:, None] * attempt.structure.least_hours).min(axis=0)
        first = Duals(prizes, (1 - weights) * week.hours, np.zeros(week.sites), 0.0)
        root = self.generate(-np.inf, first, to_the_end)
        if root.relaxation and math.isclose(
            root.relaxation.objective, root.bound, rel_tol=1e-6, abs_tol=PROOF_TOLERANCE
        ):
            attempt.lp_bound = root.bound - OVERTIME_WEIGHT * attempt.score.overtime
        self.prove(root.bound)
        return root

    def generate(self, bound: float, centre: Duals, to_the_end: bool = False) -> Outcome:
        """Add columns until none helps; or, unless `to_the_end`, until the bound is settled."""
        relaxation, best = None, -np.inf
        while not self.is_spent:
            latest = self.master.relax(self.attempt.allowance, self.attempt.clock.remaining)
            if latest is None:
                break
            relaxation, added = latest, 0
            for duals, pricer in self._tries(centre, latest.duals):
                columns, proven = self._price(duals, pricer)
                if proven > best:
                    best, centre, bound = proven, duals, max(bound, proven)
                reached = bound if to_the_end else self.rounded_up(bound)
                goal = latest.objective if to_the_end else min(latest.objective, self.cutoff)
                if reached >= goal - PROOF_TOLERANCE / 2 or self.is_spent:
                    break
                useful = (c for c in columns if latest.duals.reduced_cost(c) < -_LEAST_GAIN / 2)
                if added := self.master.add(useful):
                    break
            self.attempt.columns += added
            if not added:
                break
        return Outcome(bound, centre, relaxation)

    def _tries(self, centre: Duals, duals: Duals) -> Iterator[tuple[Duals, PricingMethod]]:
        """Cheap pricers first, each near the best duals so far before the master's own."""
        near = centre.mixed_with(duals, _SMOOTHING)
        for pricer in self._pricers:
            yield near, pricer
            yield duals, pricer

    def _price(self, duals: Duals, pricer: PricingMethod) -> tuple[list[Column], float]:
        """Columns for every group of sites, and the Lagrangian bound, which any prizes give."""
        week, overtime = self.attempt.week, self.attempt.score.overtime
        columns: list[Column] = []
        bound = float(duals.jobs.sum()) + self._worth_of_allowance(duals)
        for site in np.flatnonzero(self.master.group_size).tolist():
            saving = self.attempt.structure.least_saving[site]
            useless = (saving >= 0) & (
                self._prizes(site, duals) <= saving + _LEAST_GAIN / week.jobs
            )
            wanted, least = self.master.allowed[site] & ~useless, 0.0
            in_overtime = [(wanted & week.is_firm, overtime)] if overtime else []
            for chosen, beyond in [(wanted, 0.0), *in_overtime]:
                if self.attempt.clock.expired:
                    return [], -np.inf
                if chosen.any():
                    jobs = np.flatnonzero(chosen).tolist()
                    priced = pricer(self._pricing_problem(site, chosen, beyond, duals))
                    self._pricings_left -= max(1.0, (len(jobs) / 40) ** 2)
                    lines = (tuple(jobs[job] for job in line) for line in priced.lines)
                    columns += filter(None, (column_of(week, site, line) for line in lines))
                    least = min(least, priced.bound)
            bound += self.master.group_size[site] * (least - _LEAST_GAIN)
        return columns, min(float(bound), self.cutoff)  # no line above the cutoff was priced

    def _prizes(self, site: int, duals: Duals) -> Floats:
        filling = self.attempt.week.fill_hours[site]
        return duals.jobs + duals.filling[site] * np.where(filling < np.inf, filling, 0.0)

    def _worth_of_allowance(self, duals: Duals) -> float:
        """The least that an allowed schedule earns by filling, less its charge for extra hours."""
        allowance, worth = self.attempt.allowance, 0.0
        if duals.filling.any():
            worth += float(duals.filling @ (self.master.group_size * self.attempt.week.minimum))
            worth -= duals.filling.max() * allowance.below_minimum
        if duals.extra_cost:
            worth -= duals.extra_cost * allowance.extra_cost
        return float(worth)

    def _pricing_problem(
        self, site: int, chosen: Bools, overtime: float, duals: Duals
    ) -> PricingProblem:
        week, structure, jobs = self.attempt.week, self.attempt.structure, np.flatnonzero(chosen)
        steps = np.append(jobs, week.clean)[:, None], jobs
        hours = week.changeovers[week.table[site]][steps] + week.fill_hours[site, jobs]
        room = float(self.attempt.allowance.hours(week)[site])
        capacity = min(room + overtime + HOURS_TOLERANCE, self.cutoff + PROOF_TOLERANCE)
        regular, surcharge = room, OVERTIME_WEIGHT
        if charge := float(duals.extra_cost * week.price[site]):  # never in a week with overtime
            regular, surcharge = float(week.regular[site]), charge
        return PricingProblem(
            hours=np.where(structure.may_follow[steps], hours, np.inf),
            prizes=self._prizes(site, duals)[jobs],
            batch=structure.batch[jobs],
            regular=regular,
            surcharge=surcharge,
            capacity=capacity,
            ceiling=min(0.0, float(duals.sites[site])) - _LEAST_GAIN,
        )


def exact_pricers(attempt: Attempt) -> list[PricingMethod]:
    if attempt.options.pricing == "milp" and attempt.week.jobs <= _MOST_MILP_JOBS:
        solver, clock = attempt.budget.solver, attempt.clock
        return [price_greedily, partial(price_by_milp, solver_name=solver, clock=clock)]
    return [
        partial(price_by_dynamic_programme, steps=steps) for steps in (_QUICK_STEPS, _EXACT_STEPS)
    ]


def column_generation(attempt: Attempt) -> Iterator[None]:
    """Greedy pricing and then exact pricing, and at the end the master in whole columns."""
    attempt.prove_by_assignment()
    attempt.keep_plant_rules()
    yield
    _generate_and_choose(attempt)
    yield
    attempt.keep_plant_rules()
    attempt.even_out()


def _generate_and_choose(attempt: Attempt) -> None:
    pricers = list(dict.fromkeys([price_greedily, *exact_pricers(attempt)]))
    generator = ColumnGenerator(attempt, pricers, _PRICINGS * attempt.options.effort)
    master, relaxation = generator.master, generator.solve_root(to_the_end=True).relaxation
    if relaxation is None or attempt.is_within(0):
        return
    promising = sorted(master.columns, key=relaxation.duals.reduced_cost)
    master.restrict(master.allowed)
    master.add(promising[:_INTEGER_MASTER_COLUMNS])
    shares = master.choose(attempt.clock.remaining, _INTEGER_MASTER_NODES)
    if shares is not None:
        attempt.offer(completed(attempt.week, master.rounded(shares)).lines())
