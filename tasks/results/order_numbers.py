"""Gives each fill, and each supplier's order of a week, the number that it had or a new one."""

from collections.abc import Iterator
from itertools import count

import duckdb
import polars as pl

from models.previous_plan.numbering import Numbers, kept_numbers
from tasks.common.frames import fetch, frame
from tasks.common.order_ids import order_id
from tasks.common.sql_files import read_sql
from tasks.results.marts import Frames
from tasks.runs.run import Run

_WEEK_INDEX = "(monday_of(week) - monday_of($1)) // 7 as week_index"
_EARLIER = f"""
    select distinct
        recency, order_id, component, is_released, {_WEEK_INDEX},
        coalesce(sku, supplier, ' ' || component) as subject
    from staging.earlier_orders where order_id is not null and not is_settled order by all
"""
# A number stays with its product, and with one fill. Where two orders share a week, its own wins.
_GIVEN = f"""
    with own as (
        select order_id, sku, week, (order_id, week) in (
            select (order_id, week) from staging.earlier_orders where order_id is not null
        ) as has_stayed
        from staging.listed_orders as listed
        where state = 'open' and quantity > 0 and sku is not null and is_ours(order_id)
            and not exists (
                from staging.earlier_orders as was
                where was.order_id = listed.order_id and was.sku is distinct from listed.sku
            )
        qualify row_number() over (partition by order_id order by has_stayed desc, week, sku) = 1
    )
    select sku, {_WEEK_INDEX}, first(order_id order by has_stayed desc, order_id)
    from own group by all
"""
_LISTED = "select order_id from staging.listed_orders where state = 'open' and quantity > 0"
_SUPPLIERS = "select component, coalesce(supplier, ' ' || component) from staging.components"


def numbered(run: Run, jobs: pl.DataFrame, purchases: pl.DataFrame) -> Frames:
    """A component without a supplier is ordered by itself."""
    with duckdb.connect(run.work_db) as db:
        db.execute(read_sql("macros.sql"))
        earlier = fetch(db, _EARLIER, run.first_week)
        given = {(sku, at): one for sku, at, one in fetch(db, _GIVEN, run.first_week).rows()}
        listed = fetch(db, _LISTED)["order_id"].drop_nulls().to_list()
        suppliers = dict(db.execute(_SUPPLIERS).fetchall())
        [(last,)] = db.execute("select max(last_serial) from staging.order_series").fetchall()
    new = map(order_id, count(last + 1))
    earlier = earlier.filter(~pl.col("order_id").is_in(listed))

    fills = jobs.sort("week_index", "site", "position").select("sku", "week_index").rows()
    numbers = kept_numbers(fills, _plans(earlier.filter(pl.col("component").is_null())), given)
    rows = [(*fill, numbers.get(fill) or next(new)) for fill in fills]

    # An order that was due lives on only while its component is wanted now. It may have come.
    wanted = purchases.filter(week_index=0)["component"].to_list()
    bought = earlier.drop_nulls("component")
    bought = bought.filter(~pl.col("is_released") | pl.col("component").is_in(wanted))
    due_now = set(bought.filter("is_released")["order_id"])
    lines = [(suppliers[name], week) for name, week, *_ in purchases.rows()]
    orders = sorted(set(lines), key=lambda line: line[::-1])
    numbers = kept_numbers(orders, _plans(bought), {}, due_now)
    numbers = {order: numbers.get(order) or next(new) for order in orders}
    ids = [numbers[line] for line in lines]
    return {
        "fill_numbers": frame(rows, sku=str, week_index=int, order_id=str),
        "purchases": purchases.with_columns(order_id=pl.Series(ids, dtype=pl.String)),
    }


def _plans(orders: pl.DataFrame) -> Iterator[Numbers]:
    for plan in orders.partition_by("recency"):
        rows = plan.select("subject", "week_index", "order_id").rows()
        yield {(subject, week): number for subject, week, number in rows}
