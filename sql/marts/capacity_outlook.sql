-- Grain: one week.
with planned as (
    select
        week,
        sum(hours_available) as hours_available,
        sum(filling_hours + changeover_hours) as hours_planned,
        sum(overtime_hours) as overtime_hours
    from site_load
    group by week
),

-- Jars that are not in the schedule are taken to need changeovers in the same proportion.
allowance as (
    select 1 + coalesce(sum(changeover_hours) / nullif(sum(filling_hours), 0), 0) as factor from site_load
),

for_lack_of_hours as (
    select sku, week_index, bool_or(kind = 'stock_out') as is_out, bool_or(kind = 'thin_buffer') as is_thin
    from solved.findings
    where reason = 'not_enough_hours'
    group by all
),

-- A lost sale is gone, but a thin buffer stays: only its growth is new.
jars as (
    select
        sku, week_index, demand,
        if(is_out, lost_sales, 0) + if(
            is_thin,
            greatest(0, shortfall - lag(shortfall, 1, 0) over (partition by sku order by week_index)),
            0
        ) as newly_short
    from solved.product_weeks
    left join for_lack_of_hours using (sku, week_index)
),

estimates as (
    select
        week_index,
        coalesce(sum(factor * demand / jars_per_hour), 0) as hours_for_demand,
        coalesce(sum(factor * newly_short / jars_per_hour), 0) as hours_unmet
    from jars left join solved.rates using (sku), allowance
    group by week_index
)

select
    week,
    hours_available,
    hours_planned,
    hours_planned + hours_unmet as hours_needed,
    overtime_hours + hours_unmet as hours_short,
    hours_for_demand,
    hour_value
from solved.weeks
join planned using (week)
join estimates using (week_index)
join solved.hour_values using (week_index)
order by week_index
