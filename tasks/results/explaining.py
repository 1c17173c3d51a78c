"""The findings about products, and what hours are worth, as tables in the schema `solved`."""

import numpy as np
import polars as pl

from models.core import Floats, Ints, Plan, Problem
from models.core.evaluate import Evaluation
from models.core.stock import Stock
from models.explaining.beyond_cover import beyond_cover
from models.explaining.hour_values import hour_values
from models.explaining.shortages import Shortage, explain_shortages
from tasks.common.frames import frame
from tasks.preparing import Prepared
from tasks.results.marts import Frames
from tasks.results.messages import Messages, on_ordering


def explanation_frames(
    prepared: Prepared, plan: Plan, evaluation: Evaluation, duals: Floats | None
) -> Frames:
    """`duals` are those of each week's hours, if the method has any."""
    problem = prepared.problem
    shortages = explain_shortages(problem, plan, evaluation, prepared.surcharge)
    values = [None] * problem.weeks
    if duals is not None:
        values = hour_values(problem, evaluation.hours_used, duals, shortages).tolist()
    advice = on_ordering(prepared.run.settings.firm_orders_mode)
    say = Messages(problem, plan.fills, evaluation.stock, prepared.run.first_week, advice)
    return {
        "findings": _findings(problem, say, plan.fills, evaluation.stock, shortages),
        "advice": frame([(advice,)], on_ordering=str),
        "hour_values": frame(list(enumerate(values)), week_index=int, hour_value=float),
        "rates": _usual_rates(problem),
    }


def _findings(
    problem: Problem, say: Messages, fills: Ints, stock: Stock, shortages: list[Shortage]
) -> pl.DataFrame:
    skus = [product.sku for product in problem.products]
    rows: list[tuple[object, ...]] = [
        (
            one.kind,
            skus[one.product],
            one.week,
            one.jars,
            one.reason,
            say.shortage(one),
            one.component,
        )
        for one in shortages
    ]
    rows += [
        (
            "beyond_cover",
            skus[one.product],
            one.week,
            one.jars,
            one.reason,
            say.beyond_cover(one),
            None,
        )
        for one in beyond_cover(problem, fills, stock)
    ]
    return frame(
        rows,
        kind=str,
        sku=str,
        week_index=int,
        quantity=int,
        reason=str,
        message=str,
        component=str,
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
