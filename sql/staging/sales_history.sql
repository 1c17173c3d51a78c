-- Grain: one planned product in one past week that has rows. Sales net of returns are never below zero.
-- Decimals add up to the same in any order.
select
    sku,
    week,
    greatest(try_cast(round(sum(try_cast(quantity as decimal(18, 8)))) as bigint), 0) as quantity,
    bool_and(coalesce(in_stock, true)) as in_stock
from raw.sales_history
semi join staging.products using (sku)
where left_out is null and week is not null
group by sku, week
order by sku, week
