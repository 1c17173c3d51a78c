-- Observed: the quantities that are new or changed since the run of an earlier week.
select
    (select min(week) from previous_forecast) as previous_week,
    (select count(*) from compared_forecast where now <> before)
    + (select count(*) from staging.forecast anti join previous_forecast using (week)) as observed
from raw.settings
where previous_week < first_week
