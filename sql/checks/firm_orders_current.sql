-- Observed: the rows that are not in the past, if there are any rows.
select first_week, max(week) as last_week, count_if(left_out is distinct from 'past') as observed
from raw.firm_orders, raw.settings
where left_out is distinct from 'total'
group by first_week
