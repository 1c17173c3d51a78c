-- Grain: one planned product in one week, for every week up to the forecast's last.
-- It is empty if the input has no forecast, and lacks the products that get fillplan's own.
-- With no demand after it, four weeks of 0 follow, since the last four are what goes on.
with covered_weeks as (
    select week
    from raw.weeks, raw.settings
    where week_index <= if(demand_after_forecast = 'zero', 4, 0) + (
        select max(week_index) from raw.forecast join raw.weeks using (week)
        where left_out is null or left_out = 'not planned'
    )
),

-- Decimals, by way of text, so that 0.1 + 0.2 + 0.2 is exactly one half. A week is never below zero.
weekly as (
    select sku, week, greatest(sum(try_cast(quantity::varchar as decimal(28, 18))), 0) as quantity
    from raw.forecast
    where left_out is null
    group by all
),

-- Rounding the running total keeps each product's sum.
running as (
    select
        sku,
        week,
        round(sum(coalesce(quantity, 0)) over (partition by sku order by week))::bigint as so_far
    from staging.products
    cross join covered_weeks
    left join weekly using (sku, week)
    where (select missing_forecast from raw.settings) = 'zero' or sku in (select sku from weekly)
)

select sku, week, so_far - lag(so_far, 1, 0) over (partition by sku order by week) as quantity
from running
