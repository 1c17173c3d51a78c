-- Grain: one product in one past week.
select sku, week, strptime(week || '-1', '%G-W%V-%u')::date as week_start, sold, counted, reason
from solved.corrections
order by sku, week
