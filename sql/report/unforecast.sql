-- Grain: one product that still sells though nothing is forecast for it, the best seller first.
select sku, name, round(weekly_sales, 1) as weekly_sales
from inputs.unforecast join products using (run_id, sku)
where run_id = $run
order by weekly_sales desc, sku
