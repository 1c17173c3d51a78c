-- Observed: without a forecast, a product's weeks in the sales history.
select source_row, sku, count(week) as observed
from products
left join staging.sales_history using (sku)
where exists (from without_forecast)
group by all
