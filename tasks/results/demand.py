"""How the demand is built up, and which past weeks were corrected, for sql/marts."""

import numpy as np
import polars as pl

from models.core.demand import in_whole_jars
from models.demand.corrections import Reason
from models.demand.learning import Learnt
from models.demand.risk import prediction_interval
from tasks.common.frames import frame
from tasks.common.weeks import add_weeks
from tasks.results.marts import Frames
from tasks.results.solved import by_week


def demand_frames(learnt: Learnt, first_week: str) -> Frames:
    return {
        "forecast_weeks": _forecast_weeks(learnt),
        "corrections": _corrections(learnt, first_week),
    }


def _forecast_weeks(learnt: Learnt) -> pl.DataFrame:
    problem, demand = learnt.problem, learnt.demand
    low = high = np.full(problem.demand.shape, np.nan)
    if learnt.errors:
        low, high = prediction_interval(learnt.errors, problem)
    has_sold = learnt.study.history.sales.any(axis=1, keepdims=True) if learnt.study else False
    grids = {name: getattr(demand, name) for name in ("base", "events", "override", "orders")}
    grids |= {
        "ordered": demand.ordered,
        "is_given": np.broadcast_to(demand.is_given[:, None], demand.base.shape),
        "own_quantity": np.where(has_sold, in_whole_jars(demand.own), np.nan),
        "interval_low": low,
        "interval_high": high,
    }
    skus = [product.sku for product in problem.products]
    return by_week("sku", skus, **{name: grid[:, : problem.weeks] for name, grid in grids.items()})


def _corrections(learnt: Learnt, first_week: str) -> pl.DataFrame:
    rows = []
    if learnt.study:
        found, products = learnt.study.corrections, learnt.problem.products
        labels = [add_weeks(first_week, week) for week in range(-found.sold.shape[1], 0)]
        for at, week in np.argwhere(found.reasons).tolist():
            jars = round(found.sold[at, week]), round(found.counted[at, week])
            reason = Reason(found.reasons[at, week]).name.lower()
            rows.append((products[at].sku, labels[week], *jars, reason))
    return frame(rows, sku=str, week=str, sold=int, counted=int, reason=str)
