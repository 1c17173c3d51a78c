"""What the history knows of the last weeks, for sql/marts to set beside what happened."""

import polars as pl

from tasks.common.frames import fetch
from tasks.common.weeks import add_weeks
from tasks.previous_plan.earlier import EarlierPlan
from tasks.store import database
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
_PROJECTED = """
    select
        run_id as plan_run_id, sku, week, week_start, demand as forecast, filled as planned_fill,
        closing_stock as projected_stock, lost_sales as projected_lost_sales,
        inventory_value as projected_inventory_value, own_quantity as own_forecast
    from inventory_projection join plans using (run_id)
    left join (select run_id, sku, week, own_quantity from demand_forecast)
        using (run_id, sku, week)
    where week < next_week
"""
_COUNTED = """
    select
        week_start as counted_on, sku, opening_stock as stock, unit_cost,
        run_id in (
            select run_id from validation_results semi join plans using (run_id)
            where check_name = 'stock_refreshed' and not success
        ) as is_stale
    from inventory_projection join plans using (run_id) join products using (run_id, sku)
    where week = first_week
"""


def past_frames(
    folder: OutputFolder, week: str, previous: EarlierPlan | None
) -> dict[str, pl.DataFrame]:
    """No frames without a previous plan. That plan's own account stands in for pruned runs."""
    if previous is None:
        return {}
    since = add_weeks(week, -RECENT_WEEKS)
    reported = "select * exclude (run_id) from {} where run_id = ? and week >= ?"
    with database.reading(folder) as db:
        return {
            "past_projected": fetch(db, _PLANS + _PROJECTED, since, week),
            "past_counted": fetch(db, _PLANS + _COUNTED, since, week),
            "past_products": fetch(db, reported.format("plan_vs_actual"), previous.run_id, since),
            "past_kpis": fetch(db, reported.format("kpi_actuals"), previous.run_id, ""),
            "past_shown": pl.DataFrame({"since": [since]}),
        }
