-- Observed: the length of each run of weeks without any row, before the forecast's last.
-- A table with no demand after it is an order book, whose gaps are real.
with missing as (
    select week, week_index - row_number() over (order by week) as run
    from raw.weeks
    anti join raw.forecast using (week)
    where week < (select max(week) from staging.forecast)
        and (select demand_after_forecast from raw.settings) is distinct from 'zero'
)

select min(week) as week, count(*) as observed
from missing
group by run
order by week
