-- Observed: the number of dates, if every one is the first of its month or every one the last.
with dates as (
    select min(source_row) as source_row, min(week_text) as week_text, period
    from raw.forecast
    where period is not null
    group by period
),

days as (select *, try_cast(left(period, 10) as date) as date from dates)

select
    min(source_row) as source_row,
    arg_min(week_text, (source_row, period)) as week_text,
    count(distinct date) as observed
from days
having count(*) in (count_if(day(date) = 1), count_if(date = last_day(date)))
