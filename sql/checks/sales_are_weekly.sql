-- Observed: the number of dates, if every one is the first of its month or every one the last. Else
-- the length of a run of six or more weeks that lie a month apart, with no row for any product between.
with weeks as (
    select week, min(source_row) as source_row, arg_min(week_text, (source_row, period)) as week_text
    from raw.sales_history
    where week is not null
    group by week
),

gaps as (
    select *, strptime(week || '-1', '%G-W%V-%u')::date as monday, monday - lag(monday) over (order by week) as days
    from weeks
),

runs as (select *, count(*) filter (days not in (28, 35)) over (order by week) as run from gaps),

monthly as (
    from month_ends('raw.sales_history')
    union all
    select arg_min(source_row, week), arg_min(week_text, week), count(*) from runs group by run having count(*) >= 6
)

from monthly order by observed desc, source_row limit 1
