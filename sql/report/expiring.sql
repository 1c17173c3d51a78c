-- Grain: one batch or fill of which some jars will not sell in time, the most urgent first.
select last_week, sku, name, best_before::varchar as best_before, batch_quantity, quantity, value, fill_week
from expiring_stock join products using (run_id, sku)
where run_id = $run
order by last_week, value desc, sku, best_before
