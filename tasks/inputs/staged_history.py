"""The staged sales and past forecasts as the arrays that the models learn from."""

from pathlib import Path

import duckdb
import numpy as np

from models.core import Floats
from models.demand.history import History
from tasks.common.weeks import add_weeks, monday_of, weeks_between

_LONGEST_WEEKS = 208
_MANY_ROWS = 5  # where weeks have so many, one with none is missing from the export
_STALE_WEEKS = 8  # a forecast holds until the next is made, but no longer than this

_POSITIONS = """
    with products as (
        select sku, row_number() over (order by sku) - 1 as product from staging.products
    ),
    weeks as (select unnest($1::varchar[]) as week, unnest(range(len($1))) as position)
"""
_SALES = """
    select product, position, coalesce(-credits.quantity, sold.quantity) as quantity, in_stock
    from staging.sales_history as sold left join staging.credits using (sku, week)
    join products using (sku) join weeks using (week)
"""
_FORECASTS = """
    select product, made.position as made, weeks.position - made.position as ahead, quantity
    from staging.forecast_history as past
    join products using (sku)
    join weeks using (week)
    join weeks as made on made.week = past.made_in
    where ahead < $2
"""


def load_history(work_db: Path, first_week: str, weeks_ahead: int) -> History | None:
    """Products are in order of sku. None without sales in the last years."""
    with duckdb.connect(work_db) as db:
        [(first_sold, last_sold, products, has_forecast)] = db.execute(
            "select min(week), max(week), (select count(*) from staging.products),"
            " exists (from staging.forecast) from staging.sales_history where week >= ?",
            [add_weeks(first_week, -_LONGEST_WEEKS)],
        ).fetchall()
        if first_sold is None:
            return None
        weeks, reach = weeks_between(first_sold, first_week), weeks_ahead + _STALE_WEEKS
        labels = [add_weeks(first_sold, week) for week in range(weeks + reach)]
        sold = db.execute(_POSITIONS + _SALES, [labels]).fetchnumpy()
        # Forecasts that the plan no longer follows say nothing of the errors of our own.
        made = db.execute(_POSITIONS + _FORECASTS, [labels, reach * has_forecast]).fetchnumpy()
    sales, in_stock = np.zeros((products, weeks)), np.ones((products, weeks), dtype=bool)
    sales[sold["product"], sold["position"]] = sold["quantity"]
    in_stock[sold["product"], sold["position"]] = sold["in_stock"]
    in_stock[:, weeks_between(first_sold, last_sold) + 1 :] = False
    rows = np.bincount(sold["position"], minlength=weeks)
    in_stock[:, (rows == 0) & (np.median(rows) >= _MANY_ROWS)] = False
    forecasts = np.full((products, weeks, reach), np.nan, dtype=np.float32)
    forecasts[made["product"], made["made"], made["ahead"]] = made["quantity"]
    return History(monday_of(first_sold), sales, in_stock, _as_in_force(forecasts, weeks_ahead))


def _as_in_force(made: np.ndarray, weeks_ahead: int) -> Floats:
    """Each week's newest forecast of the weeks after it. One that ends early goes on flat."""
    has_row = ~np.isnan(made)
    # As in the forecast table, a product has no demand in a week that only others have rows for.
    made[~has_row & has_row.any(axis=0) & has_row.any(axis=2, keepdims=True)] = 0
    in_force = made[:, :, :weeks_ahead].astype(float)
    for age in range(1, _STALE_WEEKS + 1):
        newer = in_force[:, age:]
        np.copyto(newer, made[:, :-age, age : age + weeks_ahead], where=np.isnan(newer))
    for ahead in range(1, weeks_ahead):
        later = in_force[:, :, ahead]
        np.copyto(later, in_force[:, :, ahead - 1], where=np.isnan(later))
    return in_force
