"""The search for plans: rounds of annealing, each of a few chains side by side."""

import itertools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from models.core import Clock, Floats, Ints, Plan
from models.core.compiling import new_rng
from models.lot_sizing import tuning
from models.lot_sizing.decomposition.annealing.chain import Annealed, Chain
from models.lot_sizing.decomposition.bound.master import Mix
from models.lot_sizing.decomposition.bound.root import Root
from models.lot_sizing.decomposition.bound.sharing import Sharing
from models.lot_sizing.parts.fitting import pack_weeks
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.tuning import Course


class Search:
    """Offers plans to the incumbent. It proves nothing."""

    def __init__(self, root: Root, incumbent: Incumbent) -> None:
        self._root, self._incumbent = root, incumbent
        self._rng = np.random.default_rng(incumbent.budget.seed)
        self._choices = choices = int(root.rules.is_open.sum())
        usual = tuning.ROUND_WORK * max(1, choices / tuning.USUAL_CHOICES) ** tuning.WORK_GROWTH
        self._work = min(usual, tuning.ROUND_WORK_A_PAIR * choices**2)  # a tiny case needs little

    def scout(self, start: Plan) -> list[Annealed]:
        """A short round that knows no prices. It finds a fair plan, and about what they are."""
        root, incumbent = self._root, self._incumbent
        # The first plan ignores smoothing, so replacing it is worth a moment past the limit.
        clock = Clock(
            max(tuning.SCOUT_TIME * incumbent.clock.remaining, tuning.SCOUT_LEAST_SECONDS)
        )
        work = min(self._work / 2, tuning.SCOUT_WORK_A_CHOICE * self._choices)
        heat, courses = tuning.MOST_HEAT * root.avoidable, [tuning.SCOUTING] * len(tuning.COURSES)
        return self._round(
            [start] * len(courses), root.row_prices, courses, heat, work, clock, "scouting"
        )

    def improve(self, mix: Mix, sharing: Sharing) -> None:
        """Anneal from the master's mix, and then from the best plan while the gap is wide."""
        root, incumbent, spent = self._root, self._incumbent, 0.0
        assert incumbent.plan is not None
        if incumbent.is_good_enough or incumbent.clock.expired:
            return
        starts = [
            pack_weeks(
                root.problem,
                sharing.applied_to(self._drawn_from(mix)),
                incumbent.plan.lines,
                self._rng,
                tuning.PACKING_EFFORT,
                root.threads,
                incumbent.clock,
            )
            for _ in tuning.COURSES
        ]
        work, shares = (
            self._work,
            itertools.chain([tuning.FIRST_HEAT], itertools.cycle(tuning.LATER_HEATS)),
        )
        while work > self._work / 2 and not (incumbent.is_good_enough or incumbent.clock.expired):
            open_cost = incumbent.objective - root.bound
            heat = min(tuning.MOST_HEAT * root.avoidable, next(shares) * open_cost)
            self._round(
                starts, mix.row_prices, tuning.COURSES, heat, work, incumbent.clock, "annealing"
            )
            starts, spent = [incumbent.plan] * len(starts), spent + work
            longest = max(self._work, tuning.LONGEST_WORK_A_CHOICE * self._choices)
            work = min(longest, self._rounds_wanted() * self._work - spent)

    def _rounds_wanted(self) -> float:
        """The wider the gap, the more. With no target, the user asks for the best to be had."""
        gap, target = self._incumbent.gap or 0.0, self._incumbent.budget.target_gap
        if not target:
            return tuning.ROUNDS_FOR_NO_GAP
        return min(gap / target / tuning.GAPS_A_ROUND, tuning.MOST_ROUNDS)

    def _drawn_from(self, mix: Mix) -> Ints:
        """For each product, the fills of one of its proposals, drawn by weight."""
        with np.errstate(divide="ignore"):
            waits = self._rng.exponential(size=len(mix.weights)) / np.maximum(0, mix.weights)
        order = np.lexsort((waits, mix.proposals.products))
        return mix.proposals.fills[
            order[np.unique(mix.proposals.products[order], return_index=True)[1]]
        ]

    def _round(
        self,
        starts: list[Plan],
        row_prices: Floats,
        courses: Sequence[Course],
        heat: float,
        work: float,
        clock: Clock,
        stage: str,
    ) -> list[Annealed]:
        root, incumbent = self._root, self._incumbent
        chains = [
            Chain(root, start, row_prices, new_rng(int(self._rng.integers(2**63))))
            for start in starts
        ]
        # On one core the chains take turns, so each has only its part of the time.
        turns = -(-len(chains) // root.threads)

        def run(chain: Chain, course: Course, turn: int) -> Annealed:
            return chain.run(
                course, heat, work, Clock(clock.remaining / (turns - turn // root.threads))
            )

        with ThreadPoolExecutor(root.threads) as executor:
            found = list(executor.map(run, chains, courses, range(len(chains))))
        for annealed in found:
            incumbent.offer(annealed.plan, stage)
            incumbent.is_cut_short |= annealed.was_hurried
        return found
