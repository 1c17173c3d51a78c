"""What the store knows of the past weeks: what their plans were given, and what they expected."""

import duckdb
import polars as pl

from models.demand.foreknowledge import Foreknowledge
from tasks.common.frames import fetch
from tasks.common.weeks import add_weeks
from tasks.inputs.staged_demand import read_foreknowledge
from tasks.previous_plan.earlier import EarlierRun
from tasks.runs.run import Run
from tasks.store import database, history
from tasks.store.folder import OutputFolder

# These are worked out again by each run, so that late or corrected sales reach them.
RECENT_WEEKS = 13

# A week's last run counts, and holds until the next week that was planned.
_PLANS = """
    with plans as (
        select run_id, first_week, lead(first_week, 1, $2) over (order by first_week) as next_week
        from runs where is_final and first_week < $2
        qualify next_week > $1
    )
"""
# Jars that were set aside to expire are expected in the stock count until their date has passed.
_PROJECTED = """
    select
        run_id as plan_run_id, sku, week, week_start, demand as forecast, filled as planned_fill,
        closing_stock + set_aside + coalesce(waiting_stock, 0) as projected_stock,
        inventory_value + its_value + coalesce(waiting_value, 0) as projected_inventory_value,
        lost_sales as projected_lost_sales, coalesce(to_kits, 0) as projected_to_kits,
        own_quantity as own_forecast, order_id
    from inventory_projection as projected join plans using (run_id)
    left join (select run_id, sku, week, own_quantity from demand_forecast)
        using (run_id, sku, week)
    left join (select run_id, sku, week, order_id from production_plan) using (run_id, sku, week),
    lateral (
        select coalesce(sum(quantity), 0)::bigint as set_aside, coalesce(sum(value), 0) as its_value
        from expiring_stock
        where (run_id, sku) = (projected.run_id, projected.sku) and best_before >= week_start + 7
            and fill_week is null
    )
    where week < next_week
"""
_COUNTED = """
    select
        week_start as counted_on, sku, quantity as stock, unit_cost,
        run_id in (
            select run_id from validation_results semi join plans using (run_id)
            where check_name = 'stock_refreshed' and not success
        ) as is_stale,
        (
            select sum(quantity)::bigint from inputs.batches
            where (run_id, sku) = (plans.run_id, inventory.sku) and sellable_from > plans.first_week
        ) as held
    from inputs.inventory join plans using (run_id) join products using (run_id, sku)
    join (select run_id, week as first_week, week_start from kpi_weekly) using (run_id, first_week)
"""
_CARRIED = """
    select first_week as counted_in, carried_stock.* exclude (run_id)
    from inputs.carried_stock join plans using (run_id)
"""
# The jars that each plan set aside, and how many of them the next count had, if that is stored.
_SET_ASIDE = """
    select
        plans.run_id as plan_run_id, was.sku, was.best_before, was.quantity,
        if(next_week < $2, coalesce(batches.quantity, 0), null) as counted_next
    from (select {by_date} from expiring_stock where fill_week is null group by all) as was
    join plans using (run_id)
    left join (select run_id as next_run_id, first_week as next_week from plans) using (next_week)
    left join (select {by_date} from inputs.batches group by all) as batches
        on (batches.run_id, batches.sku, batches.best_before)
            = (next_run_id, was.sku, was.best_before)
""".format(by_date="run_id, sku, best_before, sum(quantity)::bigint as quantity")
_WEEKS = 52
_BEYOND_FROZEN = 8  # weeks, so that a forecast also serves the weeks that had no run

_HAS_BOTH = "select exists(from staging.sales_history) and exists(from staging.forecast)"
_STORED = """
    select sku, first_week as made_in, week, quantity::double as quantity
    from inputs.forecast join runs using (run_id)
    where is_final and list_contains($1, first_week)
        and list_position($2, week) - list_position($2, first_week) < $3
"""
_STAGE = """
    insert into staging.forecast_history by name
    from stored
    semi join staging.products using (sku)
    anti join staging.forecast_history using (made_in)
    order by all
"""
# Each as the last run that had it knew it. The previous run has those of runs that were pruned.
_ORDERS = """
    select sku, week, arg_max(quantity, (first_week, finished_at)) as quantity
    from (
        select run_id, sku, week, quantity from inputs.customer_orders where is_extra
        union all
        from inputs.past_orders where run_id = $1
    )
    join runs using (run_id)
    where status = 'published' and first_week < $2 and week < $2
    group by sku, week
"""
_STAGE_ORDERS = """
    insert into staging.past_orders by name
    from stored
    semi join staging.products using (sku)
    anti join staging.past_orders using (sku, week)
    order by all
"""


def past_frames(
    folder: OutputFolder, week: str, previous: EarlierRun | None
) -> dict[str, pl.DataFrame]:
    """For weeks whose runs have been pruned, the previous run's published figures are reused."""
    if previous is None:
        return {}
    since = add_weeks(week, -RECENT_WEEKS)
    reported = "select * exclude (run_id) from {} where run_id = ? and week >= ?"
    with database.reading(folder) as db:
        return {
            "past_projected": fetch(db, _PLANS + _PROJECTED, since, week),
            "past_counted": fetch(db, _PLANS + _COUNTED, since, week),
            "past_carried": fetch(db, _PLANS + _CARRIED, since, week),
            "past_set_aside": fetch(db, _PLANS + _SET_ASIDE, since, week),
            "past_products": fetch(db, reported.format("plan_vs_actual"), previous.run_id, since),
            "past_kpis": fetch(db, reported.format("kpi_actuals"), previous.run_id, ""),
            "past_shown": pl.DataFrame({"since": [since]}),
        }


def stage_past_forecasts(run: Run) -> None:
    """Only for the weeks that the user's `forecast_history` has no forecast from."""
    [(is_needed,)] = run.rows(_HAS_BOTH)
    if is_needed and run.folder.history.exists():
        reach = run.settings.frozen_weeks + _BEYOND_FROZEN
        weeks = [add_weeks(run.first_week, week) for week in range(-_WEEKS, reach)]
        with database.reading(run.folder) as db, duckdb.connect(run.work_db) as work:
            work.register("stored", fetch(db, _STORED, weeks[:_WEEKS], weeks, reach))
            work.execute(_STAGE)


def stage_past_orders(run: Run, previous: EarlierRun | None) -> None:
    """The extra orders that earlier runs knew of, whose weeks have now passed."""
    if previous:
        with database.reading(run.folder) as db, duckdb.connect(run.work_db) as work:
            work.register("stored", fetch(db, _ORDERS, previous.run_id, run.first_week))
            work.execute(_STAGE_ORDERS)


def known_in(run: Run, skus: list[str], week: str) -> Foreknowledge | None:
    """What the plan in force in a past week was given, if the store has it."""
    if not run.folder.history.exists():
        return None
    with database.reading(run.folder) as db:
        if not (plan := history.plan_before(db, add_weeks(week, 1))):
            return None

        def read(table: str, columns: str) -> list[tuple]:
            query = f"select {columns} from inputs.{table} where run_id = ? order by all"
            return db.execute(query, [plan["run_id"]]).fetchall()

        return read_foreknowledge(read, skus, week)
