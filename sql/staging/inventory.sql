-- Grain: one planned product. Stock is summed over warehouses, and is never below zero.
with counted as (
    select sku, sum(try_cast(quantity as integer)) as quantity
    from raw.inventory
    where left_out is null
    group by sku
)

select sku, greatest(quantity, 0)::bigint as quantity
from staging.products
left join counted using (sku)
order by sku
