-- Grain: one product, with lists by week that are null if no errors were learnt.
select
    sku,
    bool_or(source = 'own') as is_own,
    list(interval_low order by week) filter (interval_low is not null) as low,
    list(interval_high order by week) filter (interval_high is not null) as high,
    list(round(100 * stockout_probability)::integer order by week)
        filter (stockout_probability is not null) as risk_percent
from demand_forecast join inventory_projection using (run_id, sku, week)
where run_id = $run and demand_forecast.phase <> 'tail'
group by sku
order by sku
