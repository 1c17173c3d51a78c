-- Observed: the open sites that a firm order may go to.
select source_row, week_header, orders.sku, orders.week, count_if(coalesce(hours, hours_per_week) > 0) as observed
from raw.firm_orders as orders
join allowed on allowed.sku = orders.sku and allowed.site = coalesce(orders.site, allowed.site)
join staging.sites on sites.site = allowed.site
left join staging.calendar on calendar.site = allowed.site and calendar.week = orders.week
where left_out is null and quantity > 0 and orders.week is not null
group by all
