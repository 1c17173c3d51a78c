-- Grain: one action, the most urgent first. A purchase has its cost.
select
    actions.* exclude (run_id, message),
    coalesce(products.name, components.name, sku, component) as name,
    purchase.cost
from actions
left join products using (run_id, sku)
left join inputs.components using (run_id, component)
left join (
    select run_id, order_id, component, cost, 'order' as kind from purchase_plan where run_id = $run
) as purchase using (run_id, order_id, component, kind)
where run_id = $run
order by rank
