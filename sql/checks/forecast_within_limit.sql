-- Observed: 1 for a week that is too far ahead.
select
    min(source_row) as source_row,
    week_header,
    week_text,
    (week > (select max(week) from raw.weeks))::integer as observed
from raw.forecast
where left_out is null and week is not null
group by week_header, week_text, week
