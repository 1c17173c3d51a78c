-- Observed: without a forecast, a product's weeks with a sale from a stocked shelf.
select source_row, sku, count(*) filter (quantity > 0 and in_stock) as observed
from products
left join staging.sales_history using (sku)
where exists (from without_forecast)
group by all
