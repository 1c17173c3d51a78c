"""The findings about products, and what hours are worth, as tables in the schema `solved`."""

import numpy as np
import polars as pl

from models.arrays import Floats
from models.evaluate import Evaluation
from models.explaining import beyond_cover, explain_shortages
from models.plan import Plan
from models.problem import Problem
from tasks.explaining.messages import Messages
from tasks.inputs.frames import frame
from tasks.run import Run
from tasks.solved import write_frames
from tasks.stability import load_surcharge


def write_explanations(
    run: Run, plan: Plan, evaluation: Evaluation, hour_values: Floats | None
) -> None:
    problem = run.problem
    values = [None] * problem.weeks if hour_values is None else hour_values.tolist()
    frames = {
        "findings": _findings(run, plan, evaluation),
        "hour_values": frame(list(enumerate(values)), week_index=int, hour_value=float),
        "rates": _usual_rates(problem),
    }
    write_frames(run.work_db, frames)


def _findings(run: Run, plan: Plan, evaluation: Evaluation) -> pl.DataFrame:
    problem, skus = run.problem, [product.sku for product in run.problem.products]
    say = Messages(problem, plan.fills, evaluation.stock, run.first_week)
    surcharge = load_surcharge(run.work_db, problem, run.settings)
    shortages = [
        (one.kind, skus[one.product], one.week, one.jars, one.reason, say.shortage(one))
        for one in explain_shortages(problem, plan, evaluation, surcharge)
    ]
    surpluses = [
        ("beyond_cover", skus[one.product], one.week, one.jars, one.reason, say.beyond_cover(one))
        for one in beyond_cover(problem, plan.fills, evaluation.stock)
    ]
    return frame(
        shortages + surpluses,
        kind=str,
        sku=str,
        week_index=int,
        quantity=int,
        reason=str,
        message=str,
    )


def _usual_rates(problem: Problem) -> pl.DataFrame:
    """Each product's rate over the sites that may fill it, weighted by their hours."""
    weights = (problem.rates > 0) * (problem.hours.sum(axis=1) + 1e-9)
    rows = [
        (product.sku, float(np.average(rates, weights=hours)))
        for product, rates, hours in zip(problem.products, problem.rates, weights, strict=True)
        if hours.any()
    ]
    return frame(rows, sku=str, jars_per_hour=float)
