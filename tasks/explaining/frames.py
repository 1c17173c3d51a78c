"""The findings about products, and what hours are worth, as tables in the schema `solved`."""

import numpy as np
import polars as pl

from models.arrays import Floats, Ints
from models.evaluate import Evaluation
from models.explaining import Shortage, beyond_cover, explain_shortages, hour_values
from models.plan import Plan
from models.problem import Problem
from models.stock import Stock
from tasks.explaining.messages import Messages
from tasks.inputs.frames import frame
from tasks.run import Run
from tasks.solved import write_frames
from tasks.stability import load_surcharge


def write_explanations(run: Run, plan: Plan, evaluation: Evaluation, duals: Floats | None) -> None:
    """`duals` are those of each week's hours, if the method has any."""
    problem = run.problem
    surcharge = load_surcharge(run.work_db, problem, run.settings)
    shortages = explain_shortages(problem, plan, evaluation, surcharge)
    values = [None] * problem.weeks if duals is None else hour_values(duals, shortages).tolist()
    frames = {
        "findings": _findings(run, plan.fills, evaluation.stock, shortages),
        "hour_values": frame(list(enumerate(values)), week_index=int, hour_value=float),
        "rates": _usual_rates(problem),
    }
    write_frames(run.work_db, frames)


def _findings(run: Run, fills: Ints, stock: Stock, shortages: list[Shortage]) -> pl.DataFrame:
    skus = [product.sku for product in run.problem.products]
    say = Messages(run.problem, fills, stock, run.first_week)
    rows: list[tuple[object, ...]] = [
        (one.kind, skus[one.product], one.week, one.jars, one.reason, say.shortage(one))
        for one in shortages
    ]
    rows += [
        ("beyond_cover", skus[one.product], one.week, one.jars, one.reason, say.beyond_cover(one))
        for one in beyond_cover(run.problem, fills, stock)
    ]
    return frame(rows, kind=str, sku=str, week_index=int, quantity=int, reason=str, message=str)


def _usual_rates(problem: Problem) -> pl.DataFrame:
    """Each product's rate over the sites that may fill it, weighted by their hours."""
    weights = (problem.rates > 0) * (problem.hours.sum(axis=1) + 1e-9)
    rows = [
        (product.sku, float(np.average(rates, weights=hours)))
        for product, rates, hours in zip(problem.products, problem.rates, weights, strict=True)
        if hours.any()
    ]
    return frame(rows, sku=str, jars_per_hour=float)
