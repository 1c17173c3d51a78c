-- Grain: one changed fill, against the previous plan or the replaced run, the soonest to matter first.
select
    is_rerun, change, sku, name, week, quantity, site, previous_week, previous_quantity, previous_site,
    position, previous_position, reason,
    least(week, previous_week) in (select week from kpi_weekly where run_id = $run and phase = 'frozen') as is_frozen
from (
    select false as is_rerun, * from plan_changes where run_id = $run
    union all by name select true as is_rerun, * from rerun_changes where run_id = $run
)
left join products using (run_id, sku)
order by least(week, previous_week), change = 'resized', sku, week
