"""What was learnt from the sales, and the risk that the plan leaves, for sql/marts."""

from dataclasses import astuple, dataclass

import numpy as np
import polars as pl

from models.core import Plan
from models.core.demand import in_whole_jars
from models.core.evaluate import Evaluation
from models.demand.risk import Risk, assess, prediction_interval
from tasks.common.frames import frame
from tasks.preparing import Prepared
from tasks.results.at_risk import products_at_risk
from tasks.results.buffer_reasons import buffer_reasons
from tasks.results.marts import Frames
from tasks.results.solved import by_week

_CHOICE = dict.fromkeys(("service_level", "fill_rate", "buffer_jars", "buffer_value"), float)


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
