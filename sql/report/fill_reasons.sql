-- Grain: one fill, unless the run is of a version that gave no reasons.
select sku, name, week, quantity, needed_in, reason, message
from fill_reasons join production_plan using (run_id, sku, week) join products using (run_id, sku)
where run_id = $run and fill_reasons.phase <> 'tail'
order by sku, week
