"""From a run's components and fills to each component's stock and orders, for sql/marts."""

import logging
from dataclasses import fields

import duckdb
import numpy as np

from models.core import Ints
from models.core.components import Component
from models.core.stock import Stock
from models.purchasing import DECIMALS, plan_supply
from tasks.common.weeks import weeks_between
from tasks.preparing import Prepared
from tasks.results.marts import Frames
from tasks.results.solved import by_week
from tasks.store.database import rows

log = logging.getLogger(__name__)

_TERMS = ", ".join(field.name for field in fields(Component)[1:-2])


def purchase_frames(prepared: Prepared, fills: Ints, stock: Stock) -> Frames:
    run, problem = prepared.run, prepared.problem
    with duckdb.connect(run.work_db) as db:
        listed = rows(db, f"select component as name, {_TERMS} from staging.components order by 1")
        uses, on_their_way = (
            db.execute(f"select component, {columns} from staging.{table} order by all").fetchall()
            for table, columns in [
                ("bill_of_materials", "sku, per_jar"),
                ("component_receipts", "week, quantity"),
            ]
        )
    components = [Component(**terms) for terms in listed]
    component_at = {component.name: index for index, component in enumerate(components)}
    product_at = {product.sku: index for index, product in enumerate(problem.products)}
    sales = problem.demand - stock.lost_sales

    required, sold, receipts, returns, arrivals, closing = np.zeros((6, len(listed), problem.weeks))
    for name, sku, per_jar in uses:
        required[component_at[name]] += per_jar * fills[product_at[sku]]
        sold[component_at[name]] += per_jar * sales[product_at[sku]]
    for name, label, quantity in on_their_way:
        if (week := weeks_between(run.first_week, label)) < problem.weeks:
            receipts[component_at[name], week] = quantity
    for at, component in enumerate(components):
        supply = plan_supply(component, required[at], sold[at], receipts[at])
        returns[at], arrivals[at], closing[at] = supply.returns, supply.arrivals, supply.closing

    weeks = by_week(
        "component",
        list(component_at),
        receipts=receipts,
        returns=returns,
        arrivals=arrivals,
        required=np.round(required, DECIMALS),
        closing_stock=closing,
    )
    if orders := np.count_nonzero(arrivals):
        log.info("Planned %d orders of components.", orders)
    return {"component_weeks": weeks}
