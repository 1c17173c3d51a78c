"""Simulated annealing over fills, sites and order, for cases with few products.

There, one lot is a large part of a week, and the prices of the decomposition say little about which
lots fit together. Annealing finds that far sooner than branch and bound does.
"""

from concurrent.futures import ThreadPoolExecutor
from functools import cache

import numpy as np

from models.limits import Clock, Limits
from models.lot_sizing.annealing_kernel import NONE, Move, Rules, State, anneal
from models.lot_sizing.families import changeover_tables, families_of
from models.lot_sizing.incumbent import Incumbent
from models.lot_sizing.milp.scope import Scope, whole_scope
from models.plan import Plan
from models.problem import Problem, Product, Site
from models.scheduling.kernels.compiling import Dice, new_dice
from models.smoothing import smoothing_band
from models.stock import replay

_CHAINS = 2  # in a round, however many cores there are
_MOVES_A_CHOICE, _MOST_MOVES = 2500, 1_500_000  # of a chain
_COOLING_STEPS, _MENDING_STEPS = 80, 20
_HEAT = 0.07, 0.25  # a chain starts in this range, as a share of what one fill costs
_LAST_HEAT = 0.02
_SHARE_KEPT = 0.3, 0.6  # of the limits, at the start and the end of cooling
_FIRST_PRICE = 0.2  # of a jar too many, as a share of what a jar costs
_LEAST_PRICE = 0.1, 3.0  # as a share of the first, at the start and the end of cooling
_MENDING_RISE = 1e2, 1e6  # of the least prices, for jars and for hours
_PACE = 2.0  # of the prices


@cache
def warm_up() -> None:
    problem = Problem((Product("", (0,), safety_stock=1),), (Site("", (1.0,)),), weeks=1)
    best = Incumbent(problem, Limits())
    best.offer(Plan(problem.demand, (((),),)), "")
    Annealer(best, whole_scope(problem), 0.0).run_a_round(best.clock)


class Annealer:
    """`bound` is one on the plan's cost. It only sets the scale of heat and prices."""

    def __init__(self, best: Incumbent, whole: Scope, bound: float) -> None:
        self._best, self._bound, self._rules = best, bound, _rules(best.problem, whole)
        self._moves = min(_MOST_MOVES, _MOVES_A_CHOICE * int(whole.is_open.sum()))
        self._dice = np.random.default_rng(best.limits.seed)

    def run_a_round(self, clock: Clock) -> int:
        """Offer what some chains find from the best plan. Returns how many moves each made."""
        best, dice = self._best, self._dice
        assert best.plan is not None
        assert best.evaluation is not None
        start, cost = best.plan, best.evaluation.cost
        chosen = start.fills[self._rules.is_open & (start.fills > 0)]
        count = max(1, len(chosen))
        most = max(cost.total - cost.unavoidable, 1e-6) / count
        least = max(self._bound - cost.unavoidable, 1e-4 * most * count) / count
        # What a fill costs in the best plan lies between these, and penalties may hide where.
        scales = least, least * (most / least) ** dice.random()
        chains = [
            _Chain(
                self._rules,
                start,
                new_dice(int(dice.integers(2**63))),
                scale / chosen.mean() if len(chosen) else scale,
            )
            for scale in scales
        ]
        heats = np.array(scales) * np.exp(dice.uniform(np.log(_HEAT[0]), np.log(_HEAT[1]), _CHAINS))
        coolest = _LAST_HEAT * min(least, max(2 * abs(self._rules.setup_cost.mean()), 1e-3 * least))

        def run(chain: "_Chain", heat: float) -> Plan:
            return chain.run(self._moves, heat, coolest, clock)

        with ThreadPoolExecutor(min(_CHAINS, best.limits.threads)) as threads:
            for plan in threads.map(run, chains, heats):
                best.offer(plan, "annealing")
        best.is_cut_short |= any(chain.was_hurried for chain in chains)
        return self._moves


class _Chain:
    def __init__(self, rules: Rules, start: Plan, dice: Dice, cost_a_jar: float) -> None:
        (products, weeks), sites = start.fills.shape, len(rules.table)
        fills, lines = (
            start.fills.astype(float, order="C"),
            np.zeros((weeks, sites, products + 2), np.int64),
        )
        for week, site in np.ndindex(weeks, sites):
            line = start.lines[week][site]
            lines[week, site, : 1 + len(line)] = len(line), *line
        jars_an_hour = (1 / rules.hours_per_jar).mean()
        self._rules, self._first_prices = (
            rules,
            _FIRST_PRICE * cost_a_jar * np.array([1, jars_an_hour]),
        )
        self.was_hurried = False
        self._state = State(
            dice=dice,
            fills=fills,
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
        state, steps = self._state, (_COOLING_STEPS, _MENDING_STEPS)

        def course(first: float, turn: float, last: float) -> np.ndarray:
            return np.concatenate(
                [np.geomspace(first, turn, steps[0]), np.geomspace(turn, last, steps[1])]
            )

        sweeps = 1 + 2 * moves // (sum(steps) * (2 + state.fills.size))
        pace = min(0.2, _PACE / (sweeps * sum(steps)) ** 0.5)
        least_prices = np.column_stack(
            [course(*_LEAST_PRICE, _LEAST_PRICE[1] * rise) for rise in _MENDING_RISE]
        )
        settings = zip(
            course(hottest, coolest, coolest / 20),
            course(*_SHARE_KEPT, 1),
            least_prices * self._first_prices,
            strict=True,
        )
        own = Clock(clock.remaining)
        for step, (heat, share, least) in enumerate(settings, start=1):
            # Stopping halfway would leave no valid plan, so a late chain cools faster.
            if own.elapsed < own.time_limit * (0.1 + 0.9 * step / sum(steps)):
                anneal(self._rules, state, self._move, sweeps, heat, share, pace, least)
            else:
                self.was_hurried = True
        lines = (
            tuple(tuple(line[1 : 1 + line[0]].tolist()) for line in week)
            for week in state.best_lines
        )
        return Plan(state.best_fills.astype(np.int64), tuple(lines))


def _rules(problem: Problem, whole: Scope) -> Rules:
    def each(attribute: str) -> np.ndarray:
        return problem.per_product(attribute).astype(float)

    band, earlier = smoothing_band(problem), np.full(problem.weeks, NONE)
    low, high = np.zeros((2, problem.weeks))
    if problem.smoothing_cost:
        earlier[band.later], low[band.later], high[band.later] = band.earlier, band.low, band.high
    lowest, may_have_filled = replay(problem, whole.least), np.cumsum(whole.is_open, axis=1) > 0
    missing = (
        np.cumsum(lowest.lost_sales * may_have_filled, axis=1) + problem.buffer - lowest.closing
    )
    needed = np.pad(missing * may_have_filled, ((0, 0), (1, 0)))
    setup_cost = np.repeat(each("setup_cost")[:, None], problem.weeks, axis=1)
    changeovers, table = changeover_tables(problem)
    with np.errstate(divide="ignore"):
        hours_per_jar = 1 / problem.rates
    return Rules(
        demand=problem.demand.astype(float),
        buffer=problem.buffer.astype(float),
        cover_limit=problem.cover_limit,
        needed_before=np.maximum.accumulate(needed, axis=1).astype(float),
        largest_lot=whole.most.astype(float),
        setup_cost=setup_cost if whole.surcharge is None else setup_cost + whole.surcharge,
        is_open=whole.is_open,
        opening_stock=each("opening_stock"),
        smallest_lot=each("smallest_lot"),
        lot_multiple=each("lot_multiple"),
        holding_cost=each("holding_cost"),
        stockout_cost=each("stockout_cost"),
        buffer_cost=each("buffer_cost"),
        family=families_of(problem),
        hours_per_jar=hours_per_jar,
        hours=problem.hours,
        changeovers=changeovers,
        table=table,
        earlier=earlier,
        low=low,
        high=high,
        smoothing_cost=float(problem.smoothing_cost),
    )
