"""Estimates what a run at another service level would give, from this plan and without solving.

The plan keeps what it holds for its lots and an even workload. What changes is the least stock that
keeps the buffers, as far as the hours and the warehouse let it.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.core import Floats, Ints, Problem
from models.core.evaluate import Evaluation
from models.core.weeks import later
from models.demand.buffers import Buffers
from models.demand.learning import with_buffers
from models.demand.risk import Risk, is_short

LEVELS = (0.9, 0.95, 0.97, 0.98, 0.99, 0.995, 0.998, 0.999)


class TradeOff(NamedTuple):
    service_level: float | None  # None for the plan as it is
    fill_rate: float  # in the long run; at a level, of the products that follow the setting
    buffer_jars: float
    more_value: float  # of the average inventory, than this plan's
    more_lost: float  # expected lost jars over the horizon, than this plan's


def trade_offs(
    problem: Problem, buffers: Buffers, evaluation: Evaluation, risk: Risk, setting: float | None
) -> list[TradeOff]:
    """A product whose own level is not the `setting` keeps it. If all do, there is no choice."""
    problem = problem.taking(evaluation.stock.jars)
    horizon, unit_cost = slice(problem.weeks - problem.tail_weeks), problem.per_product("unit_cost")
    follows = [at for at, p in enumerate(problem.products) if p.service_level in (None, setting)]
    stock = _Stock(problem, evaluation, buffers.cycles.lot)
    # Elsewhere, the risk is that of fills which no buffer can change.
    can_react = ~(problem.out_of_reach | is_short(problem, evaluation.stock))
    planned_loss = buffers.cycles.lost(problem.buffer.astype(float)) * can_react
    at_stake = (risk.expected_lost_sales * can_react * (planned_loss > 0)).sum(axis=0)

    def outcome(level: float | None, jars: Ints) -> TradeOff:
        buffer = with_buffers(problem, jars).buffer
        more, share = stock.change_for(buffer)
        kept = np.minimum(buffer, problem.buffer + share * (buffer - problem.buffer).clip(0))
        loss = (buffers.cycles.lost(kept) * can_react).sum(axis=0)
        growth = (loss + 1e-9) / (planned_loss.sum(axis=0) + 1e-9)
        return TradeOff(
            level,
            buffers.sizer.reached(level, follows) if level else buffers.sizer.fill_rate(jars),
            float(buffer[:, horizon].sum(axis=0).mean()),
            float(unit_cost @ more[:, horizon].mean(axis=1)),
            float((at_stake * (growth - 1))[horizon].sum()),
        )

    found = [outcome(None, buffers.jars)]
    for level in LEVELS if follows else ():
        products = list(problem.products)
        for at in follows:
            products[at] = replace(products[at], buffer_aim="service_level", service_level=level)
        found.append(outcome(level, buffers.sizer.sized(products, level).jars))
    return found


class _Stock:
    """The plan's closing stock, and the limits on changing it. Totals are jars by week."""

    def __init__(self, problem: Problem, evaluation: Evaluation, lot: Floats) -> None:
        self._problem, closing = problem, evaluation.stock.closing
        self._least = _least_stock(problem, problem.buffer)
        self._closing, self._above = closing, (closing - self._least).clip(0)
        # A plan that is at a limit would like to hold more: that is where freed room goes first.
        in_full_lots = problem.buffer + (lot - problem.demand - problem.taken).clip(0) / 2
        total = closing.sum(axis=0)
        self._wanted = np.maximum(total, np.maximum(self._least, in_full_lots).sum(axis=0))
        spare = (problem.most_hours - evaluation.hours_used).clip(0).sum(axis=0)
        spare[: problem.frozen_weeks] = 0
        hours = evaluation.hours_used.sum()
        rate = evaluation.stock.jars.sum() / hours if hours else problem.rates.mean()
        # What could still be filled, and released up to each week.
        [self._spare] = later(rate * spare.cumsum()[None], problem.release_weeks.min())

    def change_for(self, buffer: Ints) -> tuple[Floats, Floats]:
        """By product and week; and by week, the share of the change that the hours allow."""
        more = np.maximum(_least_stock(self._problem, buffer) - self._least, -self._closing)
        total = more.sum(axis=0)
        made_up = self._unfilled(0 * total) - self._unfilled(total)
        allowed = np.where(total > 0, self._spare, total + made_up)
        share = np.divide(allowed, total, out=np.ones_like(total), where=total != 0).clip(0, 1)
        return share * more - self._above * self._squeeze(share * total), share

    def _unfilled(self, more: Floats) -> Floats:
        """The most that this week or a later one lacks. Hours that come free go to that first."""
        lacking = (self._wanted + more - self._closing.sum(axis=0) - self._spare).clip(0)
        return np.maximum.accumulate(lacking[::-1])[::-1]

    def _squeeze(self, more: Floats) -> Floats | float:
        """The share by which lots shrink to stay within `max_stock`, as far as that pays."""
        problem = self._problem
        if problem.max_stock is None:
            return 0.0
        over = self._wanted - problem.max_stock
        holding = max(problem.per_product("holding_cost").mean(), 1e-9)
        most = 1 - np.sqrt(holding / (holding + problem.overflow_cost))  # as an economic lot does
        jars = (over + more).clip(0) - over.clip(0)
        return (jars / self._above.sum(axis=0).clip(1)).clip(-most, most)


def _least_stock(problem: Problem, buffer: Ints) -> Floats:
    """Stock that is there already must sell first, and only an open week can add to it."""
    is_open = problem.on_release(problem.is_open & problem.rates.any(axis=1, keepdims=True))
    added = problem.on_release(problem.firm_quantity.clip(0)) - problem.net_demand
    balance = problem.opening_stock[:, None] + added.cumsum(axis=1, dtype=float)
    return balance + np.maximum.accumulate((buffer * is_open - balance).clip(0), axis=1)
