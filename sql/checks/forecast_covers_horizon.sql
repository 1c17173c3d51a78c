-- Observed: the weeks by which the forecast outlasts the horizon.
select max(week) as last_week, count(distinct week) as weeks, horizon_weeks, weeks - horizon_weeks as observed
from staging.forecast, raw.settings
where demand_after_forecast is null
group by horizon_weeks
