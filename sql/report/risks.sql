-- Grain: one product at risk in the frozen weeks. Those with the most to lose come first.
select sku, name, week, stockout_probability, expected_lost_sales, jars_short, remedy
from stockout_risks join products using (run_id, sku)
where run_id = $run
order by expected_lost_sales desc, sku
