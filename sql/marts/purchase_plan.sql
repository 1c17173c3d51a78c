-- Grain: one component in one order.
select
    component,
    week,
    week_of(week_start + 7 * lead_time_weeks::integer) as arrival_week,
    quantity,
    order_cost + quantity * unit_cost as cost,
    order_id,
    supplier,
    unit,
    unit_cost
from solved.purchases
join staging.components using (component)
join solved.weeks using (week_index)
order by week, component
