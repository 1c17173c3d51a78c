-- Observed: a product's forecast rows from the first week on.
select products.source_row, sku, count(forecast.source_row) as observed
from products
left join (from raw.forecast where left_out is null) as forecast using (sku)
group by all
