"""Reads what an earlier run knew, and how this run's input differs from that."""

from dataclasses import fields

import duckdb
import numpy as np
from duckdb import DuckDBPyConnection

from models.core import Floats, Ints, Problem, Product
from models.core.stock import waiting
from models.previous_plan.reasons import Before
from models.previous_plan.steadiness import Stability
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks
from tasks.inputs.schema.tables import PRODUCTS
from tasks.previous_plan.earlier import EarlierRun
from tasks.runs.run import Run
from tasks.settings.methods import MethodSettings
from tasks.settings.planning import PlanningSettings
from tasks.store import database

_PROJECTION = """
    select sku, week, filled, demand, buffer_target,
        opening_stock + coalesce(waiting_stock + released - filled, 0),
        orders.sku is not null and carried.sku is null, coalesce(waiting_stock, 0)
    from inventory_projection
    left join inputs.firm_orders as orders using (run_id, sku, week)
    left join inputs.carried_fills as carried using (run_id, sku, week)
    where run_id = ?
"""
_HOURS = """
    select site, week, hours_available, filling_hours + changeover_hours
    from site_load where run_id = ?
"""
_SETTINGS = {*PlanningSettings.model_fields, *MethodSettings.model_fields, *Stability._fields}
_OF_A_BUFFER = "safety_stock", "buffer_weeks", "service_level", "buffer_aim"
# Their other columns show in the stock, the buffers or the hours, or not at all.
_APART = {"category", "unit_cost", "min_shelf_life_weeks", *_OF_A_BUFFER}
_OF_A_PRODUCT = [
    *(one.name for one in fields(Product) if one.name in PRODUCTS.by_name.keys() - _APART),
    "replaces",
    "shelf_life_weeks - min_shelf_life_weeks",
]
_OF_A_SITE = (
    "site, speed, excluded_allergens, coalesce(extra_hours, 0), coalesce(min_hours_per_week, 0)"
)


def as_it_was(run: Run, other: EarlierRun, problem: Problem, fills: Ints) -> Before:
    """For the products and weeks that `other` lacks, this run stands in: there is no news."""
    product_at = {product.sku: at for at, product in enumerate(problem.products)}
    week_at = {add_weeks(run.first_week, week): week for week in range(problem.weeks)}
    problem, nothing = problem.taking(fills), np.zeros_like(fills)
    opening = problem.opening_stock + problem.opening_waiting.sum(axis=1)
    stock = nothing + opening[:, None]
    grids = np.stack([fills, problem.demand, problem.buffer, stock, nothing, nothing - 1])
    with database.reading(run.folder) as db, duckdb.connect(run.work_db) as work:
        for sku, week, *values in db.execute(_PROJECTION, [other.run_id]).fetchall():
            if sku in product_at and week in week_at:
                grids[:, product_at[sku], week_at[week]] = values
        hours = db.execute(_HOURS, [other.run_id]).fetchall()
        skus, shared = other_data(db, work, run, other)
        lacking = grids[3, :, 0] - opening
        news = {} if other.first_week == run.first_week else _past_weeks(work, other, product_at)
    return Before(
        weeks=min(other.shown_weeks, run.settings.horizon_weeks),
        fills=grids[0],
        demand=grids[1],
        buffer=grids[2],
        has_order=grids[4] > 0,
        hours={(site, week_at[week]): (a, b) for site, week, a, b in hours if week in week_at},
        stock_news=news | {"stock": lacking - sum(news.values())},
        has_other_data=np.array([sku in skus for sku in product_at]),
        has_other_settings=bool(shared),
        waits_longer=np.where(grids[5] < 0, 0, waiting(problem, grids[0]) - grids[5]),
    )


def _past_weeks(
    work: DuckDBPyConnection, other: EarlierRun, product_at: dict[str, int]
) -> dict[str, Floats]:
    sold, missed = news = np.zeros((2, len(product_at)))
    query = read_sql("marts/stock_news.sql")
    for sku, *jars in work.execute(query, [other.run_id, other.first_week]).fetchall():
        if sku in product_at:
            news[:, product_at[sku]] = jars
    return {"sales": sold, "fills": missed}


def other_data(
    db: DuckDBPyConnection,
    work: DuckDBPyConnection,
    run: Run,
    other: EarlierRun,
    buffers: bool = False,
) -> tuple[set[str], set[str]]:
    """The products whose data differ, and the names of the settings and plant tables that do.

    With `buffers`, the data that those are made from count too.
    """

    def differing(table: str, columns: str) -> set[str]:
        old = db.execute(f"select {columns} from {table} where run_id = ?", [other.run_id])
        new = work.execute(f"select {columns} from staging.{table.removeprefix('inputs.')}")
        return {row[0] for row in set(old.fetchall()) ^ set(new.fetchall())}

    old, new = other.settings, run.settings.model_dump(mode="json")
    settings = {name for name in _SETTINGS & old.keys() if old[name] != new[name]}
    settings.discard("first_week")
    # A column whose default has changed is the setting's doing.
    own = (column for column in (*_OF_A_PRODUCT, *_OF_A_BUFFER * buffers) if column not in settings)
    skus = differing("products", ", ".join(own))
    skus |= differing("inputs.kits", "sku, part, per_kit")
    skus |= differing("inputs.kits", "part, sku, per_kit")
    skus |= differing("inputs.fill_rates", "sku, site, jars_per_hour")
    if buffers and other.first_week == run.first_week:  # a later week always has more sales
        skus |= differing("inputs.sales_history", "sku, week, quantity")
    sites = differing("sites", _OF_A_SITE) - differing("sites", "site")
    changeovers = differing("inputs.changeovers", "to_sku, from_sku, site, hours")
    tables = {"sites": sites, "changeovers": changeovers}
    return skus, settings | {name for name in tables if tables[name]}
