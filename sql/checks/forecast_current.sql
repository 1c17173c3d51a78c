-- Observed: the rows from the first week on.
select
    (select first_week from raw.settings) as first_week,
    coalesce(max(week), 'none') as last_week,
    count(*) filter (left_out is null or left_out = 'not planned') as observed
from raw.forecast
