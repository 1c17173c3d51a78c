-- Grain: one planned product in one week that has rows. Demand net of returns is never below zero.
select sku, week, greatest(try_cast(round(sum(quantity order by quantity)) as bigint), 0) as quantity
from raw.actuals
semi join staging.products using (sku)
where left_out is null and week is not null
group by sku, week
order by sku, week
