-- Grain: one planned product in one past week for which there were extra orders.
select sku, week, try_cast(round(sum(quantity)) as bigint) as quantity
from raw.customer_orders
semi join staging.products using (sku)
where left_out = 'past' and is_extra
group by sku, week
order by sku, week
