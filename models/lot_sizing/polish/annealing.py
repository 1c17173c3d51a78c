"""Simulated annealing over fills, sites and order, for cases with few products.

There, one lot is a large part of a week, and the prices of the decomposition say little about which
lots fit together. Annealing finds that far sooner than branch and bound does.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from models.core import Budget, Clock, Floats, Plan, Problem, Product, Site
from models.core.compiling import RngState, new_rng
from models.core.stock import replay
from models.lot_sizing import tuning
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.lot_sizing.parts.incumbent import Incumbent
from models.lot_sizing.parts.rules import rules_of
from models.lot_sizing.polish.annealing_kernel import Move, State, anneal


@cache
def warm_up() -> None:
    problem = Problem((Product("", (0,), safety_stock=1),), (Site("", (1.0,)),), weeks=1)
    incumbent = Incumbent(problem, Budget())
    incumbent.offer(Plan(problem.demand, (((),),)), "")
    Annealer(incumbent, whole_scope(problem), 0.0).run_a_round(incumbent.clock)


class Annealer:
    """`bound` is one on the plan's cost. It only sets the scale of heat and prices."""

    def __init__(self, incumbent: Incumbent, whole: Scope, bound: float) -> None:
        self._incumbent, self._whole, self._bound = incumbent, whole, bound
        self._moves = min(
            tuning.ANNEAL_CHAIN_MOVES, tuning.ANNEAL_MOVES_A_CHOICE * int(whole.is_open.sum())
        )
        self._rng = np.random.default_rng(incumbent.budget.seed)

    def run_a_round(self, clock: Clock) -> int:
        """Offer what some chains find from the best plan. Returns how many moves each made."""
        incumbent, problem, rng = self._incumbent, self._incumbent.problem, self._rng
        assert incumbent.plan is not None
        assert incumbent.evaluation is not None
        start, cost = incumbent.plan, incumbent.evaluation.cost
        chosen = start.fills[self._whole.is_open & (start.fills > 0)]
        count = max(1, len(chosen))
        most = max(cost.total - cost.unavoidable, 1e-6) / count
        least = max(self._bound - cost.unavoidable, 1e-4 * most * count) / count
        # What a fill costs in the best plan lies between these, and penalties may hide where.
        scales = least, least * (most / least) ** rng.random()
        jars_a_fill = chosen.mean() if len(chosen) else 1
        chains = [
            _Chain(
                problem, self._whole, start, new_rng(int(rng.integers(2**63))), scale / jars_a_fill
            )
            for scale in scales
        ]
        low, high = np.log(tuning.ANNEAL_HEAT)
        heats = np.array(scales) * np.exp(rng.uniform(low, high, len(chains)))
        setup_cost = abs(chains[0].rules.setup_cost.mean())
        coolest = tuning.ANNEAL_LAST_HEAT * min(least, max(2 * setup_cost, 1e-3 * least))

        def run(chain: "_Chain", heat: float) -> Plan:
            return chain.run(self._moves, heat, coolest, clock)

        with ThreadPoolExecutor(min(len(chains), incumbent.budget.threads)) as threads:
            for plan in threads.map(run, chains, heats):
                incumbent.offer(plan, "annealing")
        incumbent.is_cut_short |= any(chain.was_hurried for chain in chains)
        return self._moves


class _Chain:
    """One run of annealing from the plan `start`."""

    def __init__(
        self, problem: Problem, whole: Scope, start: Plan, rng: RngState, cost_a_jar: float
    ) -> None:
        self.rules = rules_of(problem, whole.surcharge)._replace(is_open=whole.is_open)
        (products, weeks), sites = start.fills.shape, len(problem.sites)
        fills = start.fills.astype(float, order="C")
        lines = np.zeros((weeks, sites, products + 2), np.int64)
        for week, site in np.ndindex(weeks, sites):
            line = start.lines[week][site]
            lines[week, site, : 1 + len(line)] = len(line), *line
        jars_an_hour = (1 / self.rules.hours_per_jar).mean()
        self._first_prices = tuning.ANNEAL_FIRST_PRICE * cost_a_jar * np.array([1, jars_an_hour])
        self.was_hurried = False
        self._state = State(
            rng=rng,
            fills=fills,
            largest_fill=whole.most.astype(float),
            needed_before=_needed_before(problem, whole),
            lines=lines,
            costs=np.zeros(products),
            totals=fills.sum(axis=0),
            excess=np.zeros((2, weeks)),
            prices=np.repeat(self._first_prices[:, None], weeks, axis=1),
            best_fills=fills.copy(),
            best_lines=lines.copy(),
            best_cost=np.array([np.inf]),
        )
        self._move = Move(
            products=np.zeros(2, np.int64),
            costs=np.zeros(2),
            old_fills=np.zeros((2, weeks)),
            is_changed=np.zeros((2, weeks), np.bool_),
            wanted=np.zeros(weeks),
            excess=np.zeros((2, weeks)),
            old_lines=lines.copy(),
        )

    def run(self, moves: int, hottest: float, coolest: float, clock: Clock) -> Plan:
        """Cool down with limits cheap to break, and then make them dear until all are kept."""
        state, steps = self._state, tuning.ANNEAL_STEPS

        def course(first: float, turn: float, last: float) -> np.ndarray:
            return np.concatenate(
                [np.geomspace(first, turn, steps[0]), np.geomspace(turn, last, steps[1])]
            )

        sweeps = 1 + 2 * moves // (sum(steps) * (2 + state.fills.size))
        pace = min(0.2, tuning.ANNEAL_PACE / (sweeps * sum(steps)) ** 0.5)
        least_prices = np.column_stack(
            [
                course(*tuning.ANNEAL_LEAST_PRICE, tuning.ANNEAL_LEAST_PRICE[1] * rise)
                for rise in tuning.ANNEAL_MENDING_RISE
            ]
        )
        settings = zip(
            course(hottest, coolest, coolest / 20),
            course(*tuning.ANNEAL_SHARE_KEPT, 1),
            least_prices * self._first_prices,
            strict=True,
        )
        own = Clock(clock.remaining)
        for step, (heat, share, least) in enumerate(settings, start=1):
            # Stopping halfway would leave no valid plan, so a late chain cools faster.
            if own.elapsed < own.time_limit * (0.1 + 0.9 * step / sum(steps)):
                anneal(self.rules, state, self._move, sweeps, heat, share, pace, least)
            else:
                self.was_hurried = True
        lines = (
            tuple(tuple(line[1 : 1 + line[0]].tolist()) for line in week)
            for week in state.best_lines
        )
        return Plan(state.best_fills.astype(np.int64), tuple(lines))


def _needed_before(problem: Problem, whole: Scope) -> Floats:
    lowest, may_have_filled = replay(problem, whole.least), np.cumsum(whole.is_open, axis=1) > 0
    lost = np.cumsum(lowest.lost_sales * may_have_filled, axis=1)
    needed = np.pad((lost + problem.buffer - lowest.closing) * may_have_filled, ((0, 0), (1, 0)))
    return np.maximum.accumulate(needed, axis=1).astype(float)
