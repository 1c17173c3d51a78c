-- Grain: one service level, or the plan as it is.
select
    service_level,
    choices.fill_rate as expected_fill_rate,
    buffer_jars,
    greatest(average_inventory_value + more_value, 0) as inventory_value,
    least(greatest(kpi_run.expected_fill_rate - more_lost / all_demand, 0), 1) as horizon_fill_rate
from
    solved.choices,
    kpi_run,
    (
        select greatest(sum(demand + unforecast), 1) as all_demand
        from kpi_weekly, (select coalesce(sum(weekly_sales order by sku), 0) as unforecast from staging.unforecast)
    )
order by service_level nulls first
