-- Grain: the run.
select runs.*, kpi_run.* exclude (run_id, smoothing_cost), previous.first_week as previous_week
from runs
join kpi_run using (run_id)
left join runs as previous on previous.run_id = runs.previous_run_id
where runs.run_id = $run
