"""The findings about products and rules, and what hours are worth, for sql/marts."""

import logging

import numpy as np
import polars as pl

from models.core import Floats, Plan, Problem
from models.core.evaluate import Evaluation
from models.core.rules import RULES
from models.explaining.shortages import beyond_cover, explain_shortages, hour_values
from models.explaining.spells import with_advice
from tasks.common.frames import frame
from tasks.common.weeks import add_weeks
from tasks.preparing import Prepared
from tasks.results.marts import Frames
from tasks.results.messages import Messages, on_ordering
from tasks.results.surplus import surplus_warnings
from tasks.store.database import Row

log = logging.getLogger(__name__)

_TEXTS = "kind", "severity", "sku", "site", "component", "reason", "message"
_FINDINGS: dict[str, type] = {"week": int, "quantity": float} | dict.fromkeys(_TEXTS, str)


def explanation_frames(
    prepared: Prepared, plan: Plan, evaluation: Evaluation, duals: Floats | None
) -> Frames:
    """`duals` are those of each week's hours, if the method has any."""
    problem = evaluation.problem
    shortages = explain_shortages(problem, plan, evaluation)
    values = [None] * problem.weeks
    if duals is not None:
        values = hour_values(problem, evaluation.hours_used, duals, shortages).tolist()
    advice = on_ordering(prepared.run.settings.firm_orders_mode)
    say = Messages(problem, plan.fills, evaluation.stock, prepared.run.first_week, advice)
    # A finding about a product gets its severity in SQL.
    rows: list[Row] = []
    for one in with_advice(problem, plan, evaluation, shortages):
        lacking = one.component if one.part is None else problem.products[one.part].sku
        rows.append(vars(one) | {"component": lacking, "message": say.shortage(one)})
    for excess in beyond_cover(problem, plan.fills, evaluation.stock):
        rows.append(vars(excess) | {"kind": "beyond_cover", "message": say.beyond_cover(excess)})
    for row in rows:
        row |= {"sku": problem.products[row["product"]].sku, "quantity": row["jars"]}
    for rule in (rule for rule in RULES if rule.is_on(problem)):
        for breach in rule.breaches(problem, evaluation.cost.usage):
            weeks = (add_weeks(prepared.run.first_week, week) for week in breach.named_weeks)
            message = breach.message.format(*weeks) + advice * breach.advises_firm_order
            rows.append(breach._asdict() | {"kind": rule.kind, "message": message})
    for breach in surplus_warnings(problem, plan.fills):
        log.warning("%s", breach.message)
        rows.append(breach._asdict() | {"kind": "surplus"})
    return {
        "findings": pl.DataFrame(rows, schema=_FINDINGS).rename({"week": "week_index"}),
        "advice": frame([(advice,)], on_ordering=str),
        "hour_values": frame(list(enumerate(values)), week_index=int, hour_value=float),
        "rates": _usual_rates(problem),
        "leads": pl.DataFrame(
            {"sku": problem.per_product("sku"), "lead_weeks": problem.lead_weeks}
        ),
    }


def _usual_rates(problem: Problem) -> pl.DataFrame:
    """Each product's rate over the sites that may fill it, weighted by their hours."""
    weights = (problem.rates > 0) * (problem.hours.sum(axis=1) + 1e-9)
    rows = [
        (product.sku, float(np.average(rates, weights=hours)))
        for product, rates, hours in zip(problem.products, problem.rates, weights, strict=True)
        if hours.any()
    ]
    return frame(rows, sku=str, jars_per_hour=float)
