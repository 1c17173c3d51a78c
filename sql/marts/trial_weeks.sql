-- Grain: one week of the horizon.
select
    week,
    week_start,
    phase,
    demand,
    jars_filled,
    jobs as fills,
    lost_sales,
    expected_lost_sales,
    out_of_stock_skus,
    inventory_value,
    hours_used,
    hours_available,
    extra_hours,
    hours_below_minimum
from kpi_weekly
order by week
