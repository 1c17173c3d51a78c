-- Grain: one product, with its figures by week as lists.
with by_week as (
    select
        sku,
        arg_min(opening_stock, week) as opening_stock,
        list(filled order by week) as filled,
        list(demand order by week) as demand,
        list(lost_sales order by week) as lost_sales,
        list(closing_stock order by week) as closing_stock,
        list(buffer_target order by week) as buffer_target
    from inventory_projection
    where run_id = $run and phase <> 'tail'
    group by sku
)

select
    name, category, allergens, min_lot, max_lot, lot_multiple, max_cover_weeks, available_from,
    first_sale_week, last_sale_week, replaces, by_week.*
from products join by_week using (sku)
where run_id = $run
order by sku
