-- Observed: 1 if last week has any rows.
select first_week, coalesce(sold, 'none') as last_week, (sold is not distinct from week_before)::integer as observed
from (select max(week) as sold from staging.sales_history), raw.settings
