-- Observed: the sites named for one product and week.
select min(source_row) as source_row, sku, week, count(distinct site) as observed
from raw.firm_orders
where left_out is null and sku is not null and week is not null
group by sku, week
