"""Column generation: the master's linear programme over all lines, and a schedule from it."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from models.core import HOURS_TOLERANCE, Bools, Floats
from models.scheduling import pricing
from models.scheduling.annealing import completed
from models.scheduling.incumbent import Incumbent
from models.scheduling.master import Column, Duals, Master, MasterSolution, column_of
from models.scheduling.milp_pricing import price_by_milp
from models.scheduling.pricing import PricingMethod, PricingProblem
from models.scheduling.structure import PROOF_TOLERANCE
from models.scheduling.tuning import COLUMN_GENERATION as TUNING
from models.scheduling.week import OVERTIME_WEIGHT

_LEAST_GAIN = 1e-7  # a reduced cost must be this far below 0


class Outcome(NamedTuple):
    bound: float  # proven, on total hours plus weighted overtime
    duals: Duals  # those that gave the bound
    relaxation: MasterSolution | None  # the last one solved


class ColumnGenerator:
    """Adds columns to one master. Use it and let it go in one thread, as GLPK requires."""

    def __init__(self, incumbent: Incumbent, pricers: list[PricingMethod], work: float) -> None:
        self.incumbent, self.week, self.structure = incumbent, incumbent.week, incumbent.structure
        self.master = Master(incumbent.structure, 2 * self.cutoff + 1, incumbent.budget.solver)
        self._pricers = pricers
        self._pricings_left = work  # in pricing problems of the usual size

    @property
    def cutoff(self) -> float:
        """What the best schedule costs in the master."""
        return self.incumbent.upper_bound + OVERTIME_WEIGHT * self.incumbent.score.overtime

    @property
    def is_spent(self) -> bool:
        return self._pricings_left <= 0 or self.incumbent.clock.expired

    def rounded_up(self, bound: float) -> float:
        return bound if self.incumbent.score.overtime else self.structure.round_up(bound)

    def offer_bound(self, bound: float) -> None:
        self.incumbent.offer_bound(bound - OVERTIME_WEIGHT * self.incumbent.score.overtime)

    def solve_root(self, to_the_end: bool) -> Outcome:
        """Start from the best schedule, with each job priced at what its hours are worth."""
        incumbent, week = self.incumbent, self.week
        lines = zip(self.master.group.tolist(), incumbent.lines, strict=True)
        self.master.add(filter(None, (column_of(week, site, line) for site, line in lines)))
        prices = incumbent.hour_prices
        prizes = (prices[:, None] * incumbent.structure.least_hours).min(axis=0)
        first = Duals(prizes, (1 - prices) * week.hours, np.zeros(week.sites), 0.0)
        root = self.generate(-np.inf, first, to_the_end)
        relaxed = root.relaxation.objective if root.relaxation else math.nan
        if math.isclose(relaxed, root.bound, rel_tol=1e-6, abs_tol=PROOF_TOLERANCE):
            incumbent.lp_bound = root.bound - OVERTIME_WEIGHT * incumbent.score.overtime
        self.offer_bound(root.bound)
        return root

    def generate(self, bound: float, centre: Duals, to_the_end: bool = False) -> Outcome:
        """Add columns until none helps or, unless `to_the_end`, the bound can gain nothing.

        `centre` is the stability centre: the duals that have given the best bound.
        """
        relaxation, best = None, -np.inf
        while not self.is_spent:
            latest = self.master.relax(self.incumbent.limits, self.incumbent.clock.remaining)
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
            self.incumbent.columns += added
            if not added:
                break
        return Outcome(bound, centre, relaxation)

    def _tries(self, centre: Duals, duals: Duals) -> Iterator[tuple[Duals, PricingMethod]]:
        """Cheap pricers first, each with smoothed duals before the master's own."""
        smoothed = centre.mixed_with(duals, TUNING.smoothing)
        for pricer in self._pricers:
            yield smoothed, pricer
            yield duals, pricer

    def _price(self, duals: Duals, pricer: PricingMethod) -> tuple[list[Column], float]:
        """Columns for every group of sites, and the Lagrangian bound, which any duals give."""
        week, overtime = self.week, self.incumbent.score.overtime
        columns: list[Column] = []
        bound = float(duals.jobs.sum()) + self._dual_value_of_limits(duals)
        for site in np.flatnonzero(self.master.group_size).tolist():
            saving = self.structure.least_saving[site]
            prizes = self._prizes(site, duals)
            useless = (saving >= 0) & (prizes <= saving + _LEAST_GAIN / week.jobs)
            wanted, least = self.master.allowed[site] & ~useless, 0.0
            in_overtime = [(wanted & week.is_firm, overtime)] if overtime else []
            for chosen, beyond in [(wanted, 0.0), *in_overtime]:
                if self.incumbent.clock.expired:
                    return [], -np.inf
                if chosen.any():
                    jobs = np.flatnonzero(chosen).tolist()
                    priced = pricer(self._pricing_problem(site, chosen, beyond, duals))
                    self._pricings_left -= max(1.0, (len(jobs) / TUNING.usual_jobs) ** 2)
                    lines = (tuple(jobs[job] for job in line) for line in priced.lines)
                    columns += filter(None, (column_of(week, site, line) for line in lines))
                    least = min(least, priced.bound)
            bound += self.master.group_size[site] * (least - _LEAST_GAIN)
        return columns, min(float(bound), self.cutoff)  # no line above the cutoff was priced

    def _prizes(self, site: int, duals: Duals) -> Floats:
        filling = self.week.fill_hours[site]
        return duals.jobs + duals.filling[site] * np.where(filling < np.inf, filling, 0.0)

    def _dual_value_of_limits(self, duals: Duals) -> float:
        """What the rows for the minimums and the extra cost add to the Lagrangian bound."""
        limits, worth = self.incumbent.limits, 0.0
        if duals.filling.any():
            worth += float(duals.filling @ (self.master.group_size * self.week.minimum))
            worth -= duals.filling.max() * limits.below_minimum
        if duals.extra_cost:
            worth -= duals.extra_cost * limits.extra_cost
        return float(worth)

    def _pricing_problem(
        self, site: int, chosen: Bools, overtime: float, duals: Duals
    ) -> PricingProblem:
        week, structure, jobs = self.week, self.structure, np.flatnonzero(chosen)
        steps = np.append(jobs, week.clean)[:, None], jobs
        hours = week.changeovers[week.table[site]][steps] + week.fill_hours[site, jobs]
        room = float(self.incumbent.limits.hours(week)[site])
        capacity = min(room + overtime + HOURS_TOLERANCE, self.cutoff + PROOF_TOLERANCE)
        regular, surcharge = room, OVERTIME_WEIGHT
        if charge := float(duals.extra_cost * week.extra_price[site]):  # 0 if there is overtime
            regular, surcharge = float(week.regular[site]), charge
        return PricingProblem(
            hours=np.where(structure.may_follow[steps], hours, np.inf),
            prizes=self._prizes(site, duals)[jobs],
            batch=structure.batch[jobs],
            regular=regular,
            surcharge=surcharge,
            capacity=capacity,
            threshold=min(0.0, float(duals.sites[site])) - _LEAST_GAIN,
        )


def exact_pricers(incumbent: Incumbent) -> list[PricingMethod]:
    if incumbent.options.pricing == "milp" and incumbent.week.jobs <= TUNING.milp_jobs:
        solver, clock = incumbent.budget.solver, incumbent.clock
        return [pricing.price_greedily, partial(price_by_milp, solver_name=solver, clock=clock)]
    return [partial(pricing.price_by_dynamic_programme, steps=steps) for steps in TUNING.steps]


def column_generation(incumbent: Incumbent) -> Iterator[None]:
    """Greedy pricing and then exact pricing, and at the end the master in whole columns."""
    incumbent.bound_by_assignment()
    incumbent.anneal_for_plant_rules()
    yield
    _generate_and_choose(incumbent)
    yield
    incumbent.anneal_for_plant_rules()
    incumbent.balance_loads()


def _generate_and_choose(incumbent: Incumbent) -> None:
    pricers = list(dict.fromkeys([pricing.price_greedily, *exact_pricers(incumbent)]))
    generator = ColumnGenerator(incumbent, pricers, TUNING.pricings * incumbent.options.effort)
    master, relaxation = generator.master, generator.solve_root(to_the_end=True).relaxation
    if relaxation is None or incumbent.may_stop():
        return
    promising = sorted(master.columns, key=relaxation.duals.reduced_cost)
    master.restrict(master.allowed)
    master.add(promising[: TUNING.integer_columns])
    shares = master.choose(incumbent.clock.remaining, TUNING.integer_nodes)
    if shares is not None:
        search = completed(incumbent.week, master.rounded(shares), incumbent.rng)
        incumbent.offer(search.current.lines())
