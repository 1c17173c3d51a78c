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
    paths = errors.paths[:, _EVERY // 2 :: _EVERY].transpose(2, 0, 1).astype(np.float32)
    # The error before an interval is another path's, since the errors are taken as independent.
    drifts = np.random.default_rng(0).permutation(paths.sum(axis=0), axis=1)
    stays_short, set_aside = is_short(problem, stock), problem.set_aside
    probability, lost_sales, short = np.zeros((3, *fills.shape))
    for first in range(0, len(fills), _PRODUCTS_AT_ONCE):
        some = slice(first, first + _PRODUCTS_AT_ONCE)
        own_paths, own_drifts = paths[:, errors.patterns[some]], drifts[errors.patterns[some]]
        for week in range(problem.weeks):
            start = max(0, week + 1 - errors.span)
            window, scale = range(start, week + 1), _column(errors.scale, some, week)
            supply = [_column(fills, some, k) for k in window]
            left = _column(stock.opening, some, start)
            if start:
                planned = _column(stock.closing, some, week)
                drift = own_drifts * (scale * np.float32(np.sqrt(start / errors.span)))
                replanned = _after_replanning(
                    planned,
                    drift,
                    lowest=np.minimum(planned, _column(problem.buffer, some, week)),
                    spread=_column(buffers.cycles.spread, some, week),
                )
                change = np.where(stays_short[some, week, None], 0, replanned - planned)
                change = np.where(problem.too_early[some, week, None], -drift, change)
                left, supply = _with_change(left, supply, change)
            left, lost_so_far = left + _column(set_aside, some, week), np.zeros_like(left)
            for step, (k, filled) in enumerate(zip(window, supply, strict=True)):
                demand = _column(errors.expected, some, k) + scale * own_paths[step]
                left = left + filled - np.maximum(demand, 0).round()
                lost = np.maximum(-left, 0).round()
                left, lost_so_far = np.maximum(left, 0), lost_so_far + lost
            probability[some, week] = np.count_nonzero(lost, axis=1) / lost.shape[1]
            lost_sales[some, week] = lost.mean(axis=1, dtype=float)
            if not start:
                short[some, week] = np.quantile(lost_so_far, 1 - ACCEPTED_RISK, axis=1)
    return Risk(probability, lost_sales, short)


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
    step = np.minimum(np.arange(weeks), errors.span - 1)
    edges = np.quantile(errors.paths, _BAND, axis=1)[:, errors.patterns][:, :, step]
    low, high = (errors.expected[:, :weeks] + errors.scale[:, :weeks] * edges).round()
    return low.clip(whole_ordered(problem)[:, :weeks], forecast), np.maximum(high, forecast)


def _column(table: np.ndarray, products: slice, week: int) -> Floats:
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
