-- Grain: one job.
select week, site, position, sku, quantity, changeover_hours, is_deep_clean, start_hour, end_hour
from solved.jobs
join solved.weeks using (week_index)
order by week_index, site, position
