-- Observed: the sites that may fill a firm order.
select source_row, orders.sku, count(allowed.site) as observed
from raw.firm_orders as orders
semi join staging.products using (sku)
left join allowed on allowed.sku = orders.sku and allowed.site = coalesce(orders.site, allowed.site)
where left_out is null
    and quantity > 0
    and exists (from staging.sites)
    and (orders.site is null or orders.site in (select site from staging.sites))
group by all
