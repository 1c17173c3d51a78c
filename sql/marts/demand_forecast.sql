-- Grain: one product in one week.
select
    sku,
    week,
    demand as quantity,
    if(exists (from staging.forecast), 'given', 'own') as source,
    interval_low::bigint as interval_low,
    interval_high::bigint as interval_high,
    own_quantity::bigint as own_quantity
from solved.product_weeks
join solved.forecast_weeks using (sku, week_index)
join solved.weeks using (week_index)
order by sku, week_index
