-- Grain: one week.
with planned as (
    select
        week,
        sum(hours_available) as hours_available,
        sum(filling_hours + changeover_hours) as hours_planned,
        sum(extra_hours_offered) as extra_hours_offered,
        sum(extra_hours) as extra_hours,
        sum(overtime_hours) as overtime_hours
    from site_load
    group by week
),

-- Jars that are not in the schedule are taken to need changeovers in the same proportion.
allowance as (
    select 1 + coalesce(sum(changeover_hours) / nullif(sum(filling_hours), 0), 0) as factor from site_load
),

for_demand as (
    select week_index, sum(factor * (demand + to_kits) / jars_per_hour) as hours_for_demand
    from solved.product_weeks join solved.rates using (sku), allowance
    group by week_index
),

-- In the last week in which a fill would have been in time.
for_lack_of_hours as (
    select
        week_index - release_weeks as week_index,
        sum(factor * quantity / jars_per_hour) filter (kind = 'stock_out') as lost,
        sum(factor * quantity / jars_per_hour) filter (kind = 'thin_buffer') as behind
    from solved.findings join solved.rates using (sku) join (select sku, release_weeks from products) using (sku), allowance
    where reason = 'not_enough_hours'
    group by all
),

-- A lost sale is gone, but thin buffers carry over: only their growth is new.
unmet as (
    select
        week_index,
        coalesce(lost, 0)
            + greatest(0, behind - coalesce(lag(behind) over (order by week_index), 0)) as hours_unmet
    from solved.weeks left join for_lack_of_hours using (week_index)
)

select
    week,
    hours_available,
    extra_hours_offered,
    extra_hours,
    hours_planned,
    hours_planned + hours_unmet as hours_needed,
    overtime_hours + hours_unmet as hours_short,
    coalesce(hours_for_demand, 0) as hours_for_demand,
    hour_value
from solved.weeks
join planned using (week)
join unmet using (week_index)
join solved.hour_values using (week_index)
left join for_demand using (week_index)
order by week_index
