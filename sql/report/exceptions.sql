-- Grain: one finding, the gravest first.
select severity, kind, week, sku, name, site, component, quantity, reason, message
from exceptions left join products using (run_id, sku)
where run_id = $run and phase <> 'tail'
order by severity <> 'critical', severity <> 'warning', week, kind, quantity desc, sku, site, component
