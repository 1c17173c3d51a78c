-- Grain: one product, if there is a sales history.
select sku, name, buffer_target, decided_by, buffer_aim, service_level, expected_fill_rate, reason
from buffer_reasons join products using (run_id, sku)
where run_id = $run
order by sku
