"""The risk that a plan leaves, and what would help each product that may run out soon."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from models.core import Floats, Plan
from models.core.evaluate import Evaluation
from models.core.stock import Stock
from models.demand.risk import ACCEPTED_RISK, Risk, assess, with_unforecast
from models.demand.tradeoff import TradeOff, trade_offs
from models.explaining.advice import Advisor, aims_to_add
from tasks.common.frames import frame
from tasks.preparing import Prepared
from tasks.results.buffer_reasons import buffer_reasons
from tasks.results.demand import demand_frames
from tasks.results.instructions import Instructions
from tasks.results.marts import Frames
from tasks.results.messages import on_ordering

_CHOICE = dict.fromkeys(TradeOff._fields, float)
_COLUMNS: dict[str, type] = {
    "sku": str,
    "week_index": int,
    "stockout_probability": float,
    "expected_lost_sales": float,
    "jars_short": int,
    "remedy": str,
}


@dataclass(frozen=True, eq=False)
class Uncertainty:
    risk: Risk | None  # if errors were learnt
    frames: Frames


def uncertainty_of(prepared: Prepared, plan: Plan, evaluation: Evaluation) -> Uncertainty:
    learnt, risk, choices = prepared.learnt, risk_of(prepared, evaluation.stock), []
    level, unforecast = prepared.run.settings.service_level, _unforecast(prepared)
    if risk and learnt.buffers:
        choices = trade_offs(prepared.problem, learnt.buffers, evaluation, risk, level)
    frames = demand_frames(learnt, prepared.run.first_week) | {
        "buffer_reasons": buffer_reasons(learnt, level, unforecast),
        "choices": frame(choices, **_CHOICE),
        "risks": products_at_risk(prepared, plan, evaluation, risk),
    }
    return Uncertainty(risk, frames)


def risk_of(prepared: Prepared, stock: Stock) -> Risk | None:
    """Of a run's plan or a trial's. None if no errors were learnt."""
    errors, buffers = prepared.learnt.errors, prepared.learnt.buffers
    if not (errors and buffers):
        return None
    risk = assess(prepared.problem, errors, buffers, stock.jars, stock)
    return with_unforecast(risk, _unforecast(prepared), stock.closing)


def _unforecast(prepared: Prepared) -> Floats:
    """By product: the weekly sales that have no forecast."""
    sales = dict(prepared.run.rows("select sku, weekly_sales from staging.unforecast"))
    return np.array([sales.get(product.sku, 0.0) for product in prepared.problem.products])


def products_at_risk(
    prepared: Prepared, plan: Plan, evaluation: Evaluation, risk: Risk | None
) -> pl.DataFrame:
    """Those with the most to lose have the first claim on free hours and components."""
    problem, rows = evaluation.problem, []
    # No later plan can mend the weeks before the release of the first fill that is not frozen.
    horizon = prepared.run.settings.horizon_weeks
    ends = np.minimum(problem.frozen_weeks + problem.release_weeks, horizon)
    if risk is None or not ends.any():
        return frame([], **_COLUMNS)
    soon = np.arange(ends.max()) < ends[:, None]
    chance = risk.stockout_probability[:, : ends.max()] * soon
    lost = (risk.expected_lost_sales[:, : ends.max()] * soon).sum(axis=1)
    advisor = Advisor(problem, plan, evaluation)
    mode = prepared.run.settings.firm_orders_mode
    say = Instructions(problem, plan.fills, prepared.run.first_week, on_ordering(mode))
    for product in np.argsort(-lost, kind="stable").tolist():
        if chance[product].max() > ACCEPTED_RISK and lost[product] >= 1:
            week = int(np.argmax(chance[product] > ACCEPTED_RISK))
            jars = np.ceil(risk.jars_short[product, week : ends[product]]).clip(1).astype(np.int64)
            remedy = "No site may fill it."
            if problem.rates[product].any():
                aims = aims_to_add(evaluation.stock, product, week, jars)
                is_mendable = any(chance[product, problem.release_weeks[product] :] > ACCEPTED_RISK)
                advice = advisor.advise(product, aims if is_mendable else [])
                advisor.claim(product, [advice])
                remedy = say.on_risk(product, advice)
            sku = problem.products[product].sku
            rows.append((sku, week, chance[product].max(), lost[product], int(jars[-1]), remedy))
    return frame(rows, **_COLUMNS)
