-- Grain: one planned product: its count, and what should be left of the previous one if no lot had joined it.
with sales_weeks as (
    select min(week) <= $since and max(week) >= week_of(monday_of($week) - 7) as has_sales from staging.sales_history
),

sold as (select sku, sum(quantity) as sold from staging.sales_history where week >= $since group by sku),

cleared as (
    select sku, sum(greatest(0, was.quantity - coalesce(still_there, 0))) as cleared
    from past_expiring as was
    anti join (from past_lots where sellable_from >= $week) using (sku, best_before)
    left join (select sku, best_before, sum(quantity) as still_there from staging.batches group by all) using (sku, best_before)
    group by sku
),

added as (select sku, sum(quantity) as added from past_lots where not is_counted group by sku),

shown as (select sku, sum(quantity) as shown from staging.batches where sellable_from > $week group by sku)

select
    sku, quantity, has_sales,
    coalesce(taken, 0) as to_kits,
    coalesce(if(has_sales, sold, to_sell), 0)::bigint as sales,
    (coalesce(opening, 0) - coalesce(added, 0) - coalesce(cleared, 0) - sales - to_kits)::bigint as left_of_it,
    coalesce(shown, 0)::bigint as shown,
    exists (from raw.inventory as given where given.sku = inventory.sku and left_out is null and sellable_from >= $week) as is_told
from staging.inventory
cross join sales_weeks
left join past_stock using (sku) left join sold using (sku) left join cleared using (sku)
left join added using (sku) left join shown using (sku)
order by sku
