"""Stages the orders that a run knows of: those that its input lists, and those of earlier plans."""

import duckdb
import polars as pl

from tasks.common.frames import fetch
from tasks.common.order_ids import first_serial
from tasks.common.sql_files import read_sql
from tasks.common.weeks import add_weeks, weeks_between
from tasks.previous_plan.earlier import EarlierRun
from tasks.previous_plan.past_weeks import RECENT_WEEKS
from tasks.runs.run import Run
from tasks.store import database

ORDER_TABLES = ("listed_orders", "earlier_orders")  # each with a file in sql/staging/
_COLUMNS: dict[str, type] = {"recency": int, "is_previous": bool, "is_released": bool}
_COLUMNS |= dict.fromkeys(("order_id", "sku", "site", "component", "supplier"), str)
_COLUMNS |= {"week": str, "arrival_week": str, "quantity": float}
# The orders of a withdrawn run may be in the ERP too. Plans of the first releases have no numbers.
# Whether a fill is released is not known if a rerun has put it off.
_STORED = f"""
    with plans as (
        select
            run_id, first_week, (settings ->> 'frozen_weeks')::integer as frozen_weeks,
            first_week < $1 as is_previous,
            row_number() over (order by is_previous, status, finished_at desc) as recency
        from runs where run_id = $2 or first_week = $1 and status in ('published', 'withdrawn')
    ),
    orders as (
        select
            plans.*, order_id, sku, site, week, quantity,
            case
                when is_released is null then week_start <= monday_of(first_week) + 7 * frozen_weeks
                when is_released then true
                when not exists (
                    from actions
                    where (run_id, order_id, kind) = (plans.run_id, fill.order_id, 'change')
                ) then false
            end as is_released
        from production_plan as fill join (select run_id, sku, week, site from schedule)
            using (run_id, sku, week)
        join plans using (run_id) where week >= $1
        union all by name
        select
            plans.*, order_id, component, supplier, week, arrival_week, quantity,
            week = first_week as is_released
        from purchase_plan join plans using (run_id) where week >= $1 or arrival_week > $1
    )
    select min(recency) as {", ".join(_COLUMNS)} from orders group by all
"""
_LAST_SERIAL = """
    select coalesce(max(serial), 0) from (
        select last_serial as serial from inputs.order_series
        union all select max(order_id[4:]::bigint) from production_plan
        union all select max(order_id[4:]::bigint) from purchase_plan
    )
"""
_SERIES = """
    create table staging.order_series as
    select greatest(?, max(try_cast(order_id[4:] as bigint))) as last_serial
    from (select order_id from staging.listed_orders union select order_id from staging.fills_done)
    where is_ours(order_id)
"""
# So that it is enough to give last week's reports.
_REPORTED = "select * exclude (run_id) from inputs.fills_done where run_id = ? and week >= ?"
_REMEMBER = """
    insert into staging.fills_done by name
    from reported semi join staging.products using (sku)
    anti join staging.fills_done using (sku, week)
    order by all
"""
# What is left to carry over of the previous plan's fills: none of one that firm_orders moves.
_LEFT = """
    select sku, week, if(is_settled or (
        select bool_and(week <> was.week) from staging.listed_orders
        where (order_id, sku, state) = (was.order_id, was.sku, 'open') and order_id is not null
    ), 0, quantity)::bigint
    from staging.earlier_orders as was where is_previous and sku is not null
"""


def stage_orders(
    run: Run, previous: EarlierRun | None, lists_all: bool
) -> dict[tuple[str, int], int]:
    """Returns the jars that are still to be made of each fill of the previous plan.

    `lists_all` says that firm_orders has every order that is in the ERP.
    """
    week, run_id = run.first_week, previous and previous.run_id
    stored, last_serial = pl.DataFrame(schema=_COLUMNS), first_serial(week) - 1
    with duckdb.connect(run.work_db) as work:
        if run.folder.history.exists():
            with database.reading(run.folder) as db:
                db.execute(read_sql("macros.sql"))
                stored = fetch(db, _STORED, week, run_id)
                last_serial = max(last_serial, *db.execute(_LAST_SERIAL).fetchall()[0])
                since = add_weeks(week, -RECENT_WEEKS)
                work.register("reported", fetch(db, _REPORTED, run_id, since))
            work.execute(_REMEMBER)
        work.register("stored", stored)
        work.execute(read_sql("macros.sql"))
        work.execute("set variable lists_all = ?", [lists_all])
        work.execute("set variable previous_week = ?", [previous.first_week if previous else week])
        for name in ORDER_TABLES:
            work.execute(f"create table staging.{name} as {read_sql(f'staging/{name}.sql')}")
        work.execute(_SERIES, [last_serial])
        left = work.execute(_LEFT).fetchall()
    return {(sku, weeks_between(week, label)): jars for sku, label, jars in left}
