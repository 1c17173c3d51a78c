-- Grain: one planned product in one week that has rows, as forecast in one past week.
-- Decimals add up to the same in any order.
select sku, made_in, week, greatest(sum(try_cast(quantity as decimal(18, 8))), 0)::double as quantity
from raw.forecast_history
semi join staging.products using (sku)
where left_out is null and made_in is not null and week is not null
group by sku, made_in, week
order by sku, made_in, week
