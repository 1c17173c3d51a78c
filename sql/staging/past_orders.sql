-- Grain: one planned product in one past week for which there were extra orders.
-- They count in full, since what was delivered of them is in the sales.
select sku, week, try_cast(round(sum(quantity + done)) as bigint) as quantity
from raw.customer_orders as given
semi join staging.products using (sku)
where left_out = 'past' and is_extra and coalesce(verdict, 'closed') = 'closed'
    and given.quantity between 1e-6 and 1e9 and coalesce(unit_fault, base_unit_fault) is null
group by sku, week
order by sku, week
