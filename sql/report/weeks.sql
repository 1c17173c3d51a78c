-- Grain: one week of the horizon.
select kpi_weekly.* exclude (run_id), hours_planned, hours_needed, hours_short, hours_for_demand, hour_value
from kpi_weekly join capacity_outlook using (run_id, week)
where run_id = $run
order by week
