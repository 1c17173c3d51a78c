-- Grain: one fill to release, or one line of a purchase to place.
with named as (
    select run_id, sku, name from products
    union all by name select run_id, component, name from inputs.components
),

orders as (
    select run_id, order_id, sku, site, week, start_date, end_date from schedule
    union all by name
    select
        run_id, order_id, component, unit, nullif(unit_cost, 0) as unit_cost, arrival_week as week,
        monday_of(purchase_plan.week) as start_date, monday_of(arrival_week) as end_date
    from purchase_plan
)

select orders.* exclude (run_id), supplier, name, round(quantity, 6) as quantity
from actions
join orders on (orders.run_id, orders.order_id, orders.sku, orders.component)
    is not distinct from (actions.run_id, actions.order_id, actions.sku, actions.component)
left join named on (named.run_id, named.sku, named.component)
    is not distinct from (actions.run_id, actions.sku, actions.component)
where actions.run_id = $1 and kind in ('release', 'order')
