-- Grain: one changed fill, the soonest to matter first.
select
    change, sku, name, week, quantity, previous_week, previous_quantity,
    least(week, previous_week) in (select week from kpi_weekly where run_id = $run and phase = 'frozen') as is_frozen
from plan_changes left join products using (run_id, sku)
where run_id = $run
order by least(week, previous_week), change = 'resized', sku, week
