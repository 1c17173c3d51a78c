"""The stages of the method, in order: a first plan, annealing, the bound, and annealing again."""

import itertools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from models.core import Clock, Floats, Ints, Plan
from models.core.compiling import new_rng
from models.lot_sizing.decomposition.annealing.annealer import Annealed, Annealer
from models.lot_sizing.decomposition.bound.clusters import Clusters
from models.lot_sizing.decomposition.bound.column_generation import ColumnGeneration
from models.lot_sizing.decomposition.bound.deep_cleans import bound_with_cleans
from models.lot_sizing.decomposition.bound.master import MasterSolution
from models.lot_sizing.decomposition.bound.relaxation import Relaxation
from models.lot_sizing.params import BoundParams, CoolingSchedule, LotSizingOptions
from models.lot_sizing.parts.capacity import uncharged_hours
from models.lot_sizing.parts.data import own_costs
from models.lot_sizing.parts.fitting import cut_to_parts, cut_until_valid, pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.result import LotSizingResult

Runs = Sequence[tuple[Plan, CoolingSchedule]]  # of annealing, each with its start
Heat = float | Floats  # the temperature of a round, or of each of its runs


class Search:
    """Offers its plans and bounds to the incumbent."""

    def __init__(self, incumbent: Incumbent, options: LotSizingOptions) -> None:
        self.incumbent, self._options, self._params = incumbent, options, options.search
        problem, budget = incumbent.problem, incumbent.budget
        # The published bound is that of `_free`, which has no charges for changing a plan.
        self._relaxation = self._free = Relaxation(problem, budget, options)
        if incumbent.is_steady:
            self._relaxation = Relaxation(problem, budget, options, is_steady=True)
        self._generation: ColumnGeneration | None = None
        self._rng = np.random.default_rng(incumbent.budget.seed)
        self._initial: list[Annealed] = []  # the runs of the initial round
        self._choices, params = int(self._relaxation.data.is_open.sum()), options.search
        growth = max(1, self._choices / params.large_choices) ** params.work_exponent
        self._round_work = min(params.work * growth, params.work_per_pair * self._choices**2)

    def run(self) -> LotSizingResult:
        incumbent = self.incumbent
        incumbent.raise_bound(self._relaxation.bound, "each product alone")
        self._anneal_from_scratch(self._relaxation.unpriced_fills)
        if not incumbent.is_good_enough:
            duals = [run.duals for run in self._initial] or [self._free.duals]
            generation, clusters = self._prove(np.mean(duals, axis=0), self._options.bound)
            self._reserve_hours_for_cleans(generation)
            if not incumbent.is_done:
                self._anneal_from_master(generation.solution, clusters)
        return self.result()

    def result(self, method: str = "decomposition") -> LotSizingResult:
        constraints, duals = self._free.constraints, self._free.duals
        multipliers = zip(constraints.labels, duals.tolist(), strict=True)
        columns = len(self.incumbent.problem.products)
        if generation := self._generation:
            duals, columns = generation.solution.duals, generation.master.columns_added
        return replace(
            self.incumbent.result(method),
            hour_values=constraints.prices(duals).hours.max(axis=1),
            columns=columns,
            multipliers={label: value for label, value in multipliers if value},
        )

    def _anneal_from_scratch(self, best: Ints) -> None:
        """From each product's `best` fills. Cut to fit the hours, those are the first plan."""
        incumbent, params = self.incumbent, self._params
        start = self._start_from(best, None, params.first_packing_effort)
        plan = cut_until_valid(incumbent.problem, self._relaxation.data, start)
        incumbent.offer(plan, "first plan")
        if not incumbent.is_good_enough and params.initial_work_per_choice:
            runs = [(start, params.initial_schedule)] * len(params.schedules)
            work = params.initial_work_per_choice * self._choices
            self._initial_round(runs, self._free.duals, np.inf, work)

    def _start_from(self, fills: Ints, near: Plan | None, effort: float) -> Plan:
        """A start for annealing, which keeps every rule but that of the hours."""
        incumbent, relaxation, problem = self.incumbent, self._relaxation, self.incumbent.problem
        if problem.component_limits and (taking := problem.taking(fills)) is not problem:
            relaxation = Relaxation(taking, incumbent.budget, self._options, incumbent.is_steady)
        clusters = Clusters(relaxation, incumbent, self._options.clusters.first_plan_work)
        fills = cut_to_parts(problem, relaxation.data, clusters.repair(fills))
        return pack_weeks(problem, fills, near, effort=effort, threads=incumbent.budget.threads)

    def _initial_round(self, runs: Runs, duals: Floats, temperature: float, work: float) -> None:
        """A short one, which gives a fair plan and a warm start for column generation."""
        # The first plan may be very poor, so replacing it is worth a moment past the limit.
        seconds = self._params.initial_time_share * self.incumbent.clock.remaining
        clock = Clock(max(seconds, self._params.initial_min_seconds))
        work = min(self._round_work / 2, work)
        self._initial = self._round(runs, duals, temperature, work, clock, "initial annealing")

    def _prove(self, duals: Floats, params: BoundParams) -> tuple[ColumnGeneration, Clusters]:
        """Raise the published bound by column generation, and then by what its duals cannot see."""
        incumbent, free = self.incumbent, self._free
        assert incumbent.evaluation is not None
        cost = incumbent.evaluation.cost
        enough = cost.total - incumbent.budget.target_gap * (cost.total - cost.unavoidable)
        on_bound = incumbent.raise_cost_bound if incumbent.is_steady else incumbent.raise_bound
        samples = [sample for run in self._initial for sample in run.samples]
        generation = self._generation = ColumnGeneration(free, params, duals, samples)
        with incumbent.share_of_time(params.time_share) as clock:
            generation.raise_bound(cost.total, enough, clock, on_bound)
            if free.bound < enough:
                on_bound(bound_with_cleans(free, clock), "deep cleans")
        clusters = Clusters(free, incumbent, self._options.clusters.work)
        if free.bound < enough:
            free.bound = max(free.bound, clusters.bound())
            on_bound(free.bound, "scarce components")
        return generation, clusters

    def _reserve_hours_for_cleans(self, generation: ColumnGeneration) -> None:
        """The master sees no deep cleans. Where hours are short, take off the incumbent's."""
        incumbent, relaxation, params = self.incumbent, self._relaxation, self._options.bound
        assert incumbent.plan is not None
        are_short = any(run.duals[relaxation.constraints.hour_rows].any() for run in self._initial)
        if are_short and not (incumbent.is_good_enough or incumbent.is_cut_short):
            hours = uncharged_hours(incumbent.problem, relaxation.capacity, incumbent.plan)
            tolerance = params.reserve_looseness * generation.tolerance(incumbent.objective)
            with incumbent.share_of_time(params.reserve_time_share) as clock:
                generation.reserve(hours)
                generation.optimise(clock, tolerance, params.max_iterations)

    def _anneal_from_master(self, master: MasterSolution, clusters: Clusters) -> None:
        incumbent, params, clock = self.incumbent, self._params, self.incumbent.clock
        packing = incumbent.plan, self._rng, params.packing_effort, incumbent.budget.threads, clock
        starts = [
            pack_weeks(incumbent.problem, clusters.repair(master.round_off(self._rng)), *packing)
            for _ in params.schedules
        ]
        # A few lost jars can widen the gap though no start loses them, so one run ignores those.
        gap, least = self._open_cost, incumbent.budget.target_gap * incumbent.avoidable
        gaps = np.array([gap, min(gap, max(least, gap - self._lost_beyond(master)))])
        self._anneal(starts, master.duals, params.first_temperature * gaps, self._round_work)
        self._anneal_while_it_pays(master.duals, self._round_work, params.gaps_per_round)

    @property
    def _open_cost(self) -> float:
        return self.incumbent.objective - self._relaxation.bound

    def _lost_beyond(self, master: MasterSolution) -> float:
        """What the incumbent's lost sales cost more than those of the master's solution."""
        assert self.incumbent.plan is not None
        pricer, prices = self._relaxation.pricer, self.incumbent.problem.stockout_cost
        lost = own_costs(pricer.data, pricer.all_products, self.incumbent.plan.fills)[1]
        by_column = (master.columns.lost_sales * prices[master.columns.products]).sum(axis=1)
        return max(0.0, round((lost * prices).sum() - master.weights @ by_column, 2))

    def _anneal_while_it_pays(self, duals: Floats, spent: float, gaps_per_round: float) -> None:
        """Further rounds, from the best plan."""
        incumbent, params = self.incumbent, self._params
        longest = max(self._round_work, params.longest_work_per_choice * self._choices)
        for share in itertools.cycle(params.later_temperatures):
            work = min(longest, self._rounds_wanted(gaps_per_round) * self._round_work - spent)
            if work <= self._round_work / 2 or incumbent.is_done:
                return
            assert incumbent.plan is not None
            starts = [incumbent.plan] * len(params.schedules)
            self._anneal(starts, duals, share * self._open_cost, work)
            spent += work

    def _anneal(self, starts: list[Plan], duals: Floats, temperature: Heat, work: float) -> None:
        runs = list(zip(starts, self._params.schedules, strict=True))
        self._round(runs, duals, temperature, work, self.incumbent.clock, "annealing")

    def _rounds_wanted(self, gaps_per_round: float) -> float:
        """The wider the gap, the more. With no target, the user asks for the best to be had."""
        gap, target = self.incumbent.gap or 0.0, self.incumbent.budget.target_gap
        if not target:
            return self._params.rounds_without_target
        return min(gap / target / gaps_per_round, self._params.max_rounds)

    def _round(
        self, runs: Runs, duals: Floats, temperature: Heat, work: float, clock: Clock, stage: str
    ) -> list[Annealed]:
        """Anneal from each start, in parallel, capped at `max_temperature`. Offer the plans."""
        relaxation, threads = self._relaxation, self.incumbent.budget.threads
        most = self._params.max_temperature * relaxation.avoidable
        temperatures = np.resize(np.minimum(most, temperature), len(runs)).tolist()
        seeds = [int(self._rng.integers(2**63)) for _ in runs]

        def anneal(at: int) -> Annealed:
            start, schedule = runs[at]
            annealer = Annealer(relaxation, start, duals, new_rng(seeds[at]))
            # With fewer cores than runs they take turns, so each has only its part of the time.
            turns_left = -(-len(runs) // threads) - at // threads
            own_clock = Clock(clock.remaining / turns_left)
            return annealer.run(schedule, temperatures[at], work, own_clock)

        with ThreadPoolExecutor(threads) as executor:
            found = list(executor.map(anneal, range(len(runs))))
        for annealed in found:
            self.incumbent.offer(annealed.plan, stage)
            self.incumbent.is_cut_short |= annealed.was_hurried
        return found
