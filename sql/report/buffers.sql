-- Grain: one product, if there is a sales history. The buffer is that of the first week that is not frozen.
select sku, name, week, buffer_target, decided_by, buffer_aim, service_level, expected_fill_rate, reason
from buffer_reasons join products using (run_id, sku)
cross join (select coalesce(min(week) filter (phase <> 'frozen'), max(week)) as week from site_load where run_id = $run)
where run_id = $run
order by sku
