"""The risk that a plan leaves, and what would help each product that may run out soon."""

from dataclasses import astuple, dataclass

import numpy as np
import polars as pl

from models.core import HOURS_TOLERANCE, Plan
from models.core.demand import in_whole_jars
from models.core.evaluate import Evaluation
from models.core.supplies import Supplies
from models.demand.risk import ACCEPTED_RISK, Risk, assess, prediction_interval
from models.explaining.room import Room
from tasks.common.frames import frame
from tasks.common.weeks import add_weeks
from tasks.preparing import Prepared
from tasks.report.words import count
from tasks.results.buffer_reasons import buffer_reasons
from tasks.results.marts import Frames
from tasks.results.messages import in_deliveries, on_ordering
from tasks.results.solved import by_week

_CHOICE = dict.fromkeys(("service_level", "fill_rate", "buffer_jars", "buffer_value"), float)
_COLUMNS: dict[str, type] = {
    "sku": str,
    "week_index": int,
    "stockout_probability": float,
    "expected_lost_sales": float,
    "jars_short": int,
    "remedy": str,
}
_NEAR_WEEKS = 3  # a fill this soon is better brought forward than doubled


@dataclass(frozen=True, eq=False)
class Uncertainty:
    risk: Risk | None  # if errors were learnt
    frames: Frames


def uncertainty_of(prepared: Prepared, plan: Plan, evaluation: Evaluation) -> Uncertainty:
    learnt, risk, choices = prepared.learnt, None, []
    if learnt and learnt.errors and learnt.buffers:
        risk = assess(prepared.problem, learnt.errors, learnt.buffers, plan.fills, evaluation.stock)
        choices = [astuple(choice) for choice in learnt.buffers.choices]
    frames = {
        "forecast_weeks": _forecast_weeks(prepared),
        "buffer_reasons": buffer_reasons(learnt, prepared.run.settings.service_level),
        "choices": frame(choices, **_CHOICE),
        "risks": products_at_risk(prepared, plan, evaluation, risk),
    }
    return Uncertainty(risk, frames)


def _forecast_weeks(prepared: Prepared) -> pl.DataFrame:
    problem, learnt = prepared.problem, prepared.learnt
    low = high = own = np.full(problem.demand.shape, np.nan)
    if learnt:
        has_sold = learnt.own.level[:, -1:] > 0
        own = np.where(has_sold, in_whole_jars(learnt.own.coming)[:, : problem.weeks], np.nan)
    if learnt and learnt.errors:
        low, high = prediction_interval(learnt.errors, problem.demand)
    skus = [product.sku for product in problem.products]
    return by_week("sku", skus, interval_low=low, interval_high=high, own_quantity=own)


def products_at_risk(
    prepared: Prepared, plan: Plan, evaluation: Evaluation, risk: Risk | None
) -> pl.DataFrame:
    """Those with the most to lose have the first claim on free hours and components."""
    problem, rows = prepared.problem, []
    frozen = min(problem.frozen_weeks, prepared.run.settings.horizon_weeks)
    if risk is None or not frozen:
        return frame([], **_COLUMNS)
    chance = risk.stockout_probability[:, :frozen]
    lost, room = risk.expected_lost_sales[:, :frozen].sum(axis=1), Room(problem, plan, evaluation)
    # A firm order comes before every fill that a method chose.
    supplies = Supplies(problem, np.maximum(0, problem.firm_quantity))
    for product in np.argsort(-lost, kind="stable").tolist():
        if chance[product].max() > ACCEPTED_RISK and lost[product] >= 1:
            week = int(np.argmax(chance[product] > ACCEPTED_RISK))
            jars = max(1, int(np.ceil(risk.jars_short[product, frozen - 1])))
            remedy = _remedy(prepared, plan, room, supplies, product, week, jars)
            sku = problem.products[product].sku
            rows.append((sku, week, chance[product].max(), lost[product], jars, remedy))
    return frame(rows, **_COLUMNS)


def _remedy(
    prepared: Prepared, plan: Plan, room: Room, supplies: Supplies, at: int, week: int, short: int
) -> str:
    problem, fills = prepared.problem, plan.fills[at]
    product = problem.products[at]

    def label(index: int) -> str:
        return add_weeks(prepared.run.first_week, index)

    if not problem.rates[at].any():
        return "No site may fill it."
    if week < product.available_from:
        return f"Its bulk is not there before {label(product.available_from)}: get it sooner."
    step = product.lot_multiple
    jars = max(product.smallest_lot, -(-(int(fills[week]) + short) // step) * step)
    near = range(week + 1, min(week + 1 + _NEAR_WEEKS, problem.weeks))
    later = next((k for k in near if fills[k]), None)
    more = np.zeros_like(fills)
    if fills[week]:
        action = f"Raise its fill in {label(week)} from {fills[week]:,} to {count(jars, 'jar')}"
    elif later is not None and fills[later] >= jars:
        jars = int(fills[later])
        more[later] = -jars * problem.is_firm[at, later]
        action = f"Bring its {count(jars, 'jar')} forward from {label(later)} to {label(week)}"
    else:
        action = f"Add a firm order for {count(jars, 'jar')} in {label(week)}"
    more[week] = jars - fills[week]
    [site], [missing], [cost] = room.places(at, np.array([week]), np.array([jars]))
    room.claim(site, week, max(0.0, -missing))
    name, advice = problem.sites[site].name, on_ordering(prepared.run.settings.firm_orders_mode)
    if lacking := supplies.deliveries(at, more):
        advice = f" That also takes {in_deliveries(lacking, prepared.run.first_week)}.{advice}"
    else:
        supplies.claim(at, more[None])
    if missing <= HOURS_TOLERANCE:
        extra = f", with extra hours that cost {cost:,.0f}" if cost >= 1 else ""
        return f"{action}: {name} has the hours{extra}.{advice}"
    if np.isfinite(missing):
        return f"{action}: {name} needs {max(missing, 0.1):,.1f} h more.{advice}"
    return f"{action}.{advice}"
