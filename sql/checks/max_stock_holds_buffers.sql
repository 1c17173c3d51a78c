-- Observed: the jars by which the buffers of the first open week exceed the room for them.
-- With a sales history they are still to be learnt, so only safety_stock is certain.
with by_product as (
    select greatest(safety_stock, coalesce(sum(quantity), 0))::bigint as jars
    from staging.products
    left join (select sku, quantity, week_index - frozen_weeks as ahead from staging.forecast join raw.weeks using (week), raw.settings) as coming
        on coming.sku = products.sku and ahead between 1 and buffer_weeks and not exists (from staging.sales_history)
    group by products.sku, safety_stock
)

select week, max_stock, buffers, buffers - max_stock as observed
from (select sum(jars)::bigint as buffers from by_product), raw.settings
join raw.weeks on week_index = frozen_weeks
