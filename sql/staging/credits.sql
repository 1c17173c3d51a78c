-- Grain: one planned product in one past week in which more came back than was sold.
select sku, week, try_cast(round(-sum(try_cast(quantity as decimal(18, 8)))) as bigint) as quantity
from raw.sales_history as given
semi join staging.products using (sku)
where left_out is null and week is not null
group by sku, week
having sum(try_cast(given.quantity as decimal(18, 8))) <= -0.5
order by sku, week
