-- Grain: one product, with its figures by week as lists.
with by_week as (
    select
        sku,
        arg_min(opening_stock, week) as opening_stock,
        coalesce(arg_min(waiting_stock + released - filled, week), 0) as opening_waiting,
        -- These two are null where they are all 0, as in every older run.
        if(bool_or(waiting_stock > 0), list(waiting_stock order by week), null) as waiting,
        if(bool_or(to_kits > 0), list(to_kits order by week), null) as into_kits,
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
    name, category, allergens, min_lot, max_lot, lot_multiple, available_from,
    first_sale_week, last_sale_week, replaces, release_weeks, shelf_life_weeks, min_shelf_life_weeks,
    least(max_cover_weeks, shelf_life_weeks - min_shelf_life_weeks - release_weeks - 1) as cover_weeks,
    by_week.*
from products join by_week using (sku)
where run_id = $run
order by sku
