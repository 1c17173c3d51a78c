-- Grain: one line of a purchase order. The first has the order's total. In older runs, each line is an order.
select
    week, component, name, quantity, arrival_week, cost, order_id, line.supplier, line.unit, line.unit_cost,
    if(component = min(component) over its_order, sum(cost) over its_order, null) as order_total
from purchase_plan as line join inputs.components using (run_id, component)
where run_id = $run and phase <> 'tail'
window its_order as (partition by week, coalesce(order_id, component))
order by week, line.supplier, order_id, component
