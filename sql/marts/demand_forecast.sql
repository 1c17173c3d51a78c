-- Grain: one product in one week.
with named as (
    select products.sku, week, string_agg(distinct event, ', ' order by event) as event_names
    from staging.events
    semi join solved.weeks using (week)
    join staging.products on products.sku = coalesce(events.sku, products.sku)
    group by all
)

select
    sku,
    week,
    demand as quantity,
    if(is_given, 'given', 'own') as source,
    interval_low::bigint as interval_low,
    interval_high::bigint as interval_high,
    own_quantity::bigint as own_quantity,
    base, events, override, orders, ordered, event_names
from solved.product_weeks
join solved.forecast_weeks using (sku, week_index)
join solved.weeks using (week_index)
left join named using (sku, week)
order by sku, week_index
