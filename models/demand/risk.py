"""Simulates the stock-outs that a plan is likely to meet, given that it is made again every week.

Up to the first week that is not frozen, the fills are as planned. For a later week, a new plan will
have seen all errors before that week's protection interval, and will have moved a fill to suit.
"""

from dataclasses import dataclass

import numpy as np

from models.core import Bools, Floats, Ints, Problem
from models.core.demand import whole_ordered
from models.core.stock import Stock
from models.demand.buffers import Buffers
from models.demand.errors import Errors

ACCEPTED_RISK = 0.05  # a chance of running out that calls for no action
_EVERY = 2  # every second sample path is enough
_PRODUCTS_AT_ONCE = 100  # so that the arrays stay in the processor's cache
_BAND = (0.1, 0.9)  # the quantiles of the prediction interval


@dataclass(frozen=True, eq=False)
class Risk:
    """By product and week."""

    stockout_probability: Floats
    expected_lost_sales: Floats
    jars_short: Floats  # while fills are fixed: the jars that would bring the risk to ACCEPTED_RISK


def assess(problem: Problem, errors: Errors, buffers: Buffers, fills: Ints, stock: Stock) -> Risk:
    simulation = _Simulation(problem.taking(fills), errors, buffers, fills, stock)
    # A kit's risk depends on its parts', so those come first.
    kinds = np.column_stack([-problem.levels, problem.is_kit, errors.spans])
    for kind in np.unique(kinds, axis=0):
        alike = np.flatnonzero((kinds == kind).all(axis=1))
        for first in range(0, len(alike), _PRODUCTS_AT_ONCE):
            simulation.run(alike[first : first + _PRODUCTS_AT_ONCE])
    return simulation.risk


class _Simulation:
    def __init__(
        self, problem: Problem, errors: Errors, buffers: Buffers, fills: Ints, stock: Stock
    ) -> None:
        self.risk = Risk(*np.zeros((3, *fills.shape)))
        self._problem, self._errors, self._stock = problem, errors, stock
        self._released, self._spread = problem.on_release(fills), buffers.cycles.spread
        self._stays_short, self._is_fixed = is_short(problem, stock), problem.out_of_reach
        # By kit, week of release and path: the share of its fill that finds its jars.
        shape = problem.weeks, len(_sample(errors, errors.spans[0])[0, 0])
        self._filled = {part.kit: np.ones(shape, dtype=np.float32) for part in problem.parts}

    def run(self, some: Ints) -> None:
        """The products are alike in their span and level, and in whether they are kits."""
        problem, errors, span = self._problem, self._errors, int(self._errors.spans[some[0]])
        paths = _sample(errors, span)
        # The error before an interval is another path's, since the errors are taken as independent.
        drifts = np.random.default_rng(0).permutation(paths.sum(axis=0), axis=1)
        paths, drifts = paths[:, errors.patterns[some]], drifts[errors.patterns[some]]
        for week in range(problem.weeks):
            start = max(0, week + 1 - span)
            window, scale = range(start, week + 1), _column(errors.scale, some, week)
            supply = [_column(self._released, some, k) for k in window]
            left = _column(self._stock.opening, some, start)
            if start:
                drift = drifts * (scale * np.float32(np.sqrt(start / span)))
                left, supply = _with_change(left, supply, self._change(some, week, drift))
            left, lost_so_far = left + _column(problem.set_aside, some, week), np.zeros_like(left)
            for step, (k, released) in enumerate(zip(window, supply, strict=True)):
                if problem.is_kit[some[0]]:
                    released = released * np.array([self._filled[kit][k] for kit in some])
                left = left + (released + _column(problem.opening_waiting, some, k))
                if problem.levels[some[0]]:  # Kits take their jars first.
                    if k == week:
                        self._limit_kits(some, week, left)
                    left = np.maximum(left - _column(problem.taken, some, k), 0)
                demand = _column(errors.expected, some, k) + scale * paths[step]
                left = left - np.maximum(demand, 0).round()
                lost = np.maximum(-left, 0).round()
                left, lost_so_far = np.maximum(left, 0), lost_so_far + lost
            at = some, week
            self.risk.stockout_probability[at] = np.count_nonzero(lost, axis=1) / lost.shape[1]
            self.risk.expected_lost_sales[at] = lost.mean(axis=1, dtype=float)
            if not start:
                self.risk.jars_short[at] = np.quantile(lost_so_far, 1 - ACCEPTED_RISK, axis=1)

    def _change(self, some: Ints, week: int, drift: Floats) -> Floats:
        """To the week's closing stock, by the errors before its interval and by later plans."""
        planned = _column(self._stock.closing, some, week)
        lowest = np.minimum(planned, _column(self._problem.buffer, some, week))
        replanned = _after_replanning(planned, drift, lowest, _column(self._spread, some, week))
        change = np.where(self._stays_short[some, week, None], 0, replanned - planned)
        return np.where(self._is_fixed[some, week, None], -drift, change)

    def _limit_kits(self, some: Ints, week: int, there: Floats) -> None:
        """A part that runs short holds back all of its kits by the same share."""
        problem, rows = self._problem, dict(zip(some.tolist(), there, strict=True))
        for kit, product, _ in problem.parts:
            release, taken = week + problem.release_weeks[kit], problem.taken[product, week]
            if product in rows and taken and release < problem.weeks:
                shares = self._filled[kit][release]
                found = np.broadcast_to(rows[product].clip(0) / taken, shares.shape)
                # Shuffled, since a kit's errors are taken as independent of its parts'.
                np.minimum(shares, np.random.default_rng(product).permutation(found), out=shares)


def _sample(errors: Errors, span: int) -> Floats:
    """By week, pattern and path."""
    return errors.paths[span][:, _EVERY // 2 :: _EVERY].transpose(2, 0, 1).astype(np.float32)


def is_short(problem: Problem, stock: Stock) -> Bools:
    """By product and week: what this plan cannot supply, and so another cannot either."""
    return (stock.lost_sales > 0) | (2 * stock.closing < problem.buffer)


def with_unforecast(risk: Risk, weekly_sales: Floats, supply: Ints) -> Risk:
    """A product that still sells but has no forecast loses those sales once its stock is gone.

    `supply` is the closing stock that the plan projects, by product and week.
    """
    weekly = weekly_sales[:, None]
    short = (weekly * np.arange(1, supply.shape[1] + 1) - supply).clip(0)
    lost = np.diff(np.maximum.accumulate(short, axis=1), axis=1, prepend=0).clip(max=weekly)
    return Risk(
        np.maximum(risk.stockout_probability, lost > 0),
        risk.expected_lost_sales + lost,
        np.maximum(risk.jars_short, short),
    )


def prediction_interval(errors: Errors, problem: Problem) -> tuple[Floats, Floats]:
    """The 80% interval of a week's demand, one lead time ahead, widened to hold the forecast."""
    forecast, weeks = problem.demand, problem.weeks
    edges = np.empty((len(_BAND), *forecast.shape))
    for span, paths in errors.paths.items():
        some, step = errors.spans == span, np.minimum(np.arange(weeks), span - 1)
        edges[:, some] = np.quantile(paths, _BAND, axis=1)[:, errors.patterns[some]][:, :, step]
    low, high = (errors.expected[:, :weeks] + errors.scale[:, :weeks] * edges).round()
    return low.clip(whole_ordered(problem)[:, :weeks], forecast), np.maximum(high, forecast)


def _column(table: np.ndarray, products: Ints, week: int) -> Floats:
    return table[products, week, None].astype(np.float32)


def _after_replanning(planned: Floats, drift: Floats, lowest: Floats, spread: Floats) -> Floats:
    """The closing stock that a later plan projects. Stock built ahead of need stays."""
    above = planned - drift - lowest
    within_cycle = above - spread * np.floor(above / spread)
    return lowest + np.where((above < 0) | (planned < lowest + spread), within_cycle, above)


def _with_change(
    opening: Floats, fills: list[Floats], change: Floats
) -> tuple[Floats, list[Floats]]:
    """More stock is there from the start; less comes off the latest fills first."""
    changed = []
    for filled in reversed(fills):
        cut = np.minimum(np.maximum(-change, 0), filled)
        changed.append(filled - cut)
        change = change + cut
    return opening + change, changed[::-1]
