-- Grain: the one plan in the working database, over its horizon.
with hours as (
    select
        sum(hours_used) as hours_used,
        sum(deep_cleans) as deep_cleans,
        sum(schedule_objective) as schedule_objective,
        sum(schedule_bound) as schedule_bound
    from kpi_weekly
)

select
    max_weekly_deviation,
    max_out_of_stock_skus,
    lost_sales,
    consecutive_fills,
    average_inventory_value,
    hours.*
from kpi_run, hours
