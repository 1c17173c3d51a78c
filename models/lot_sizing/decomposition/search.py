"""The stages of the method, in order: a first plan, annealing, the bound, and annealing again."""

import itertools
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from models.core import Clock, Floats, Plan
from models.core.compiling import new_rng
from models.lot_sizing.decomposition.annealing.annealer import Annealed, Annealer
from models.lot_sizing.decomposition.bound.clusters import Clusters
from models.lot_sizing.decomposition.bound.column_generation import ColumnGeneration
from models.lot_sizing.decomposition.bound.deep_cleans import bound_with_cleans
from models.lot_sizing.decomposition.bound.master import MasterSolution
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import CoolingSchedule, LotSizingOptions
from models.lot_sizing.parts.capacity import uncharged_hours
from models.lot_sizing.parts.fitting import cut_until_valid, pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult


class Search:
    """Offers its plans and bounds to the incumbent."""

    def __init__(self, incumbent: Incumbent, options: LotSizingOptions) -> None:
        self.incumbent, self._options, self._params = incumbent, options, options.search
        problem, budget = incumbent.problem, incumbent.budget
        self._relaxation = Relaxation(problem, budget, options, incumbent.is_steady)
        self._generation: ColumnGeneration | None = None
        self._rng = np.random.default_rng(incumbent.budget.seed)
        self._initial: list[Annealed] = []  # the runs of the initial round
        self._choices, params = int(self._relaxation.data.is_open.sum()), options.search
        growth = max(1, self._choices / params.large_choices) ** params.work_exponent
        self._round_work = min(params.work * growth, params.work_per_pair * self._choices**2)

    def run(self) -> LotSizingResult:
        incumbent = self.incumbent
        incumbent.raise_bound(self._relaxation.bound, "each product alone")
        start = self._first_plan()
        if not incumbent.is_good_enough and self._params.initial_work_per_choice:
            self._anneal_without_duals(start)
        self._prove_and_anneal()
        return self._result()

    def _prove_and_anneal(self) -> None:
        incumbent, share = self.incumbent, self._options.bound.time_share
        if not incumbent.is_good_enough:
            self._generation, clusters = self._prove(self._relaxation, share, incumbent.raise_bound)
            self._reserve_hours_for_cleans(self._generation)
            if not incumbent.is_done:
                self._anneal_with_duals(self._generation.solution, clusters)

    def _result(self) -> LotSizingResult:
        duals, columns = self._relaxation.duals, len(self.incumbent.problem.products)
        if generation := self._generation:
            duals, columns = generation.solution.duals, generation.master.columns_added
        values = self._relaxation.constraints.prices(duals).hours.max(axis=1)
        return replace(self.incumbent.result("decomposition"), hour_values=values, columns=columns)

    def _first_plan(self) -> Plan:
        """Offers each product's own optimum, cut to fit. Returns it before the cut to the hours."""
        incumbent, relaxation, problem = self.incumbent, self._relaxation, self.incumbent.problem
        clusters = Clusters(relaxation, incumbent, self._options.clusters.first_plan_work)
        fills = clusters.repair(relaxation.unpriced_fills)
        effort = self._params.first_packing_effort
        packed = pack_weeks(problem, fills, effort=effort, threads=incumbent.budget.threads)
        incumbent.offer(cut_until_valid(problem, relaxation.data, packed), "first plan")
        return packed

    def _anneal_without_duals(self, start: Plan) -> None:
        """A short round, which gives a fair plan and a warm start for column generation."""
        params, duals, hottest = self._params, self._relaxation.duals, np.inf
        # The first plan ignores smoothing, so replacing it is worth a moment past the limit.
        seconds = params.initial_time_share * self.incumbent.clock.remaining
        clock = Clock(max(seconds, params.initial_min_seconds))
        work = min(self._round_work / 2, params.initial_work_per_choice * self._choices)
        runs = [(start, params.initial_schedule)] * len(params.schedules)
        self._initial = self._round(runs, duals, hottest, work, clock, "initial annealing")

    def _prove(
        self, relaxation: Relaxation, time_share: float, on_bound: Callable[[float, str], None]
    ) -> tuple[ColumnGeneration, Clusters]:
        """Raise the bound by column generation, and then by what its duals cannot see."""
        incumbent = self.incumbent
        duals = np.mean([run.duals for run in self._initial] or [relaxation.duals], axis=0)
        samples = [sample for run in self._initial for sample in run.samples]
        generation = ColumnGeneration(relaxation, duals, samples)
        with incumbent.share_of_time(time_share) as clock:
            generation.raise_bound(incumbent.objective, clock, on_bound)
            if not incumbent.is_good_enough:
                on_bound(bound_with_cleans(relaxation, clock), "deep cleans")
        clusters = Clusters(relaxation, incumbent, self._options.clusters.work)
        if not incumbent.is_good_enough:
            relaxation.bound = max(relaxation.bound, clusters.bound())
            on_bound(relaxation.bound, "scarce components")
        return generation, clusters

    def _reserve_hours_for_cleans(self, generation: ColumnGeneration) -> None:
        """The master sees no deep cleans. Where hours are short, take off the incumbent's."""
        incumbent, relaxation, params = self.incumbent, self._relaxation, self._options.bound
        assert incumbent.plan is not None
        are_short = any(run.duals[relaxation.constraints.hour_rows].any() for run in self._initial)
        if are_short and not (incumbent.is_good_enough or incumbent.is_cut_short):
            hours = uncharged_hours(incumbent.problem, relaxation.capacity, incumbent.plan)
            tolerance = params.reserve_looseness * relaxation.tolerance(incumbent.objective)
            with incumbent.share_of_time(params.reserve_time_share) as clock:
                generation.reserve(hours)
                generation.optimise(clock, tolerance, params.max_iterations)

    def _anneal_with_duals(self, master: MasterSolution, clusters: Clusters) -> None:
        """Anneal from the master's solution, and then from the best plan while the gap is wide."""
        incumbent, params, clock = self.incumbent, self._params, self.incumbent.clock
        packing = incumbent.plan, self._rng, params.packing_effort, incumbent.budget.threads, clock
        starts = [
            pack_weeks(incumbent.problem, clusters.repair(master.round_off(self._rng)), *packing)
            for _ in params.schedules
        ]
        later = itertools.cycle(params.later_temperatures)
        work, spent, share = self._round_work, 0.0, params.first_temperature
        longest = max(work, params.longest_work_per_choice * self._choices)
        while work > self._round_work / 2 and not incumbent.is_done:
            temperature = share * (incumbent.objective - self._relaxation.bound)
            runs = list(zip(starts, params.schedules, strict=True))
            self._round(runs, master.duals, temperature, work, clock, "annealing")
            assert incumbent.plan is not None
            starts, spent, share = [incumbent.plan] * len(starts), spent + work, next(later)
            work = min(longest, self._rounds_wanted() * self._round_work - spent)

    def _rounds_wanted(self) -> float:
        """The wider the gap, the more. With no target, the user asks for the best to be had."""
        gap, target = self.incumbent.gap or 0.0, self.incumbent.budget.target_gap
        if not target:
            return self._params.rounds_without_target
        return min(gap / target / self._params.gaps_per_round, self._params.max_rounds)

    def _round(
        self,
        runs: Sequence[tuple[Plan, CoolingSchedule]],
        duals: Floats,
        temperature: float,
        work: float,
        clock: Clock,
        stage: str,
    ) -> list[Annealed]:
        """Anneal from each start, in parallel, capped at `max_temperature`. Offer the plans."""
        relaxation, threads = self._relaxation, self.incumbent.budget.threads
        temperature = min(self._params.max_temperature * relaxation.avoidable, temperature)
        seeds = [int(self._rng.integers(2**63)) for _ in runs]

        def anneal(at: int) -> Annealed:
            start, schedule = runs[at]
            annealer = Annealer(relaxation, start, duals, new_rng(seeds[at]))
            # With fewer cores than runs they take turns, so each has only its part of the time.
            turns_left = -(-len(runs) // threads) - at // threads
            return annealer.run(schedule, temperature, work, Clock(clock.remaining / turns_left))

        with ThreadPoolExecutor(threads) as executor:
            found = list(executor.map(anneal, range(len(runs))))
        for annealed in found:
            self.incumbent.offer(annealed.plan, stage)
            self.incumbent.is_cut_short |= annealed.was_hurried
        return found
