-- Grain: one product with events, overrides or orders. Each part is a list by week, or null if it is all 0.
select
    sku,
    if(bool_or(events <> 0), list(events order by week), null) as events,
    if(bool_or(override <> 0), list(override order by week), null) as override,
    if(bool_or(orders <> 0), list(orders order by week), null) as orders,
    if(bool_or(ordered <> 0), list(ordered order by week), null) as ordered
from demand_forecast
where run_id = $run and phase <> 'tail'
group by sku
having bool_or(demand_forecast.events <> 0 or demand_forecast.override <> 0 or demand_forecast.ordered <> 0)
order by sku
