-- Grain: one component, with every default filled in.
select
    component,
    coalesce(name, component) as name,
    greatest(stock, 0)::double as stock,
    coalesce(min_order, 0)::double as min_order,
    greatest(coalesce(nullif(order_multiple, 0), 1), 1e-6)::double as order_multiple,
    coalesce(try_cast(lead_time_weeks as bigint), 0) as lead_time_weeks,
    coalesce(order_cost, 0)::double as order_cost,
    coalesce(holding_cost, 0)::double as holding_cost,
    coalesce(unit_cost, 0)::double as unit_cost,
    coalesce(return_rate, 0)::double as return_rate,
    coalesce(try_cast(return_lag_weeks as bigint), 0) as return_lag_weeks
from raw.components
where left_out is null and component is not null
qualify row_number() over (partition by component order by source_row) = 1
order by component
