"""What `stability_cost` needs of the previous plan. A run keeps it, so that a replay has it too."""

import logging
from pathlib import Path

import duckdb
import numpy as np

from models.core import Floats, Problem
from models.methods import LOT_SIZING
from models.previous_plan.stability import NO_OPINION, fill_surcharge
from tasks.common.weeks import add_weeks, weeks_between
from tasks.previous_plan.earlier import Earlier
from tasks.settings import Settings

log = logging.getLogger(__name__)

_NEAR_FILLS = """
    create or replace table staging.previous_fills as
    select sku, week, coalesce(jobs.quantity, 0) as quantity
    from (select distinct sku from previous_stock semi join staging.products using (sku))
    cross join (select unnest(?::varchar[]) as week)
    left join previous_jobs as jobs using (sku, week)
    order by sku, week
"""


def keep_near_fills(work_db: Path, settings: Settings, earlier: Earlier) -> None:
    """Stage the jars, or 0, that the previous plan had for each product in each near week."""
    assert settings.first_week
    previous = earlier.previous
    if not (previous and settings.stability_cost):
        return
    if not LOT_SIZING[settings.lot_sizing].heeds_stability:
        log.warning('stability_cost has no effect with lot_sizing = "%s".', settings.lot_sizing)
    near = range(settings.frozen_weeks, settings.frozen_weeks + settings.stability_weeks)
    weeks = [add_weeks(settings.first_week, index) for index in near]
    with duckdb.connect(work_db) as db:
        db.register("previous_stock", earlier.previous_tables["previous_stock"])
        db.register("previous_jobs", previous.jobs)
        db.execute(_NEAR_FILLS, [[week for week in weeks if week <= previous.last_week]])


def load_surcharge(work_db: Path, problem: Problem, settings: Settings) -> Floats | None:
    assert settings.first_week
    product_at = {product.sku: index for index, product in enumerate(problem.products)}
    previous = np.full(problem.demand.shape, NO_OPINION)
    with duckdb.connect(work_db) as db:
        is_staged = db.execute(
            "from duckdb_tables() where schema_name = 'staging' and table_name = 'previous_fills'"
        ).fetchall()
        query = "select sku, week, quantity from staging.previous_fills"
        for sku, label, quantity in db.execute(query).fetchall() if is_staged else ():
            if (week := weeks_between(settings.first_week, label)) < problem.weeks:
                previous[product_at[sku], week] = quantity
    return fill_surcharge(previous, settings.stability_cost)
