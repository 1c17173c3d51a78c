-- Grain: one planned product in one week, for every week up to the forecast's last.
-- It is empty if the input has no forecast.
with covered_weeks as (
    select week
    from raw.weeks
    where week <= (
        select max(week) from raw.forecast semi join raw.weeks using (week)
        where left_out is null or left_out = 'not planned'
    )
),

-- Decimals, by way of text, so that 0.1 + 0.2 + 0.2 is exactly one half.
weekly as (
    select sku, week, sum(try_cast(quantity::varchar as decimal(28, 18))) as quantity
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
)

select sku, week, so_far - lag(so_far, 1, 0) over (partition by sku order by week) as quantity
from running
order by sku, week
