-- Grain: the one plan in the working database, over its horizon.
with work as (
    select
        sum(demand) as demand,
        sum(jars_filled) as jars_filled,
        sum(jobs) as fills,
        sum(deep_cleans) as deep_cleans,
        sum(hours_used) as hours_used,
        arg_max(inventory_value, week) as closing_inventory_value
    from kpi_weekly
),

evenness as (
    select coalesce(avg(abs(later.jars_filled - earlier.jars_filled)), 0) as mean_weekly_deviation
    from solved.weeks
    join kpi_weekly as later using (week)
    join kpi_weekly as earlier on earlier.week = weeks.smoothed_against
),

buffers as (
    select sum(greatest(0, buffer_target - closing_stock)) as buffer_shortfall
    from inventory_projection
    where phase <> 'tail'
)

select
    work.*,
    lost_sales,
    fill_rate,
    max_out_of_stock_skus,
    average_inventory_value,
    mean_weekly_deviation,
    max_weekly_deviation,
    utilisation,
    overtime_hours,
    extra_hours,
    hours_below_minimum,
    expiring_jars,
    expiring_value,
    max_overflow_jars,
    buffer_shortfall
from kpi_run, work, evenness, buffers
