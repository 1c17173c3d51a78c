-- Observed: the rows for single days in a week that has a row of its own.
select min(source_row) as source_row, sku, week, count(*) filter (period <> week) as observed
from raw.forecast, raw.settings
where left_out is null
    and sku is not null
    and if(period like '%W%', period = week, period >= (first_monday - 1)::varchar)  -- and not overdue
group by sku, week, part
having bool_or(period = week) and count(*) > 1
