-- Grain: one past week.
select * exclude (run_id, week_start, plan_run_id) from kpi_actuals where run_id = $run order by week
