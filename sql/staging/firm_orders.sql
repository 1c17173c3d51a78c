-- Grain: one planned product in one week.
select sku, week, sum(try_cast(quantity as integer))::bigint as quantity, min(site) as site
from raw.firm_orders
semi join staging.products using (sku)
where left_out is null and week is not null
group by sku, week
order by sku, week
