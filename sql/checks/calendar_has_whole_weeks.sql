-- Observed: 1 for a week given by a few of its days. A Monday alone stands for its week.
select
    min(source_row) as source_row,
    arg_min(week_header, source_row) as week_header,
    arg_min(week_text, source_row) as week_text,
    site,
    week,
    sum(hours) as hours,
    (count(*) < 5 and bool_or(isodow(try_cast(period as timestamp)) > 1))::integer as observed
from raw.calendar
where left_out is null and week is not null and hours is not null
group by site, week
