-- Grain: one week of the horizon.
with stock as (
    select
        week,
        sum(filled) as jars_filled,
        count_if(filled > 0) as jobs,
        sum(demand) as demand,
        -- with the sales that have no forecast
        greatest(sum(demand) + (select coalesce(sum(weekly_sales order by sku), 0) from staging.unforecast), 1) as all_demand,
        count_if(lost_sales > 0) as out_of_stock_skus,
        sum(lost_sales) as lost_sales,
        sum(expected_lost_sales order by sku) as expected_lost_sales,
        sum(closing_stock) as closing_stock,
        sum(inventory_value) as inventory_value,
        sum(waiting_stock) as waiting_stock,
        sum(waiting_value order by sku) as waiting_value,
        sum(to_kits) as to_kits
    from inventory_projection
    group by week
),

hours as (
    select
        week,
        sum(filling_hours + changeover_hours) as hours_used,
        sum(hours_available) as hours_available,
        sum(overtime_hours) as overtime_hours,
        sum(extra_hours) as extra_hours,
        sum(hours_below_minimum) as hours_below_minimum
    from site_load
    group by week
),

components as (
    select week_index, sum(greatest(closing_stock, 0) * unit_cost order by component) as component_value
    from solved.component_weeks join staging.components using (component)
    group by week_index
),

cleans as (
    select week, count(*) as deep_cleans from schedule where is_deep_clean group by week
)

select
    week,
    jars_filled,
    band_low,
    band_high,
    jobs,
    demand,
    out_of_stock_skus,
    lost_sales,
    1 - lost_sales / greatest(demand, 1) as fill_rate,
    expected_lost_sales,
    1 - if(expected_lost_sales > all_demand, 1, expected_lost_sales / all_demand) as expected_fill_rate,
    inventory_value,
    waiting_value,
    component_value,
    closing_stock,
    waiting_stock,
    to_kits,
    max_stock,
    overflow_jars,
    hours_used,
    hours_available,
    overtime_hours,
    extra_hours,
    hours_below_minimum,
    coalesce(deep_cleans, 0) as deep_cleans,
    schedule_objective,
    schedule_bound
from solved.weeks
join stock using (week)
join hours using (week)
left join cleans using (week)
left join components using (week_index)
where phase <> 'tail'
order by week_index
