-- Grain: the run.
select
    runs.*, kpi_run.* exclude (run_id), previous.first_week as previous_week,
    exists (from inputs.batches where run_id = $run) as has_dates
from runs
join kpi_run using (run_id)
left join runs as previous on previous.run_id = runs.previous_run_id
where runs.run_id = $run
