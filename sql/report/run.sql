-- Grain: the run.
select
    runs.*, kpi_run.* exclude (run_id, smoothing_cost), previous.first_week as previous_week,
    nullif(average_waiting_value, 0) as waiting_value,
    if(
        coalesce(average_component_value, waiting_value) is null, null,
        average_inventory_value + coalesce(waiting_value, 0) + coalesce(average_component_value, 0)
    ) as average_money_in_stock,
    -- Actions came with working days, so this tells a week without any from a run of an older release.
    exists (from sites where run_id = $run and working_days is not null) as lists_actions
from runs
join kpi_run using (run_id)
left join runs as previous on previous.run_id = runs.previous_run_id
where runs.run_id = $run
