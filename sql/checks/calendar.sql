/*
name = "calendar_has_whole_weeks"
level = "warning"
expect_column_values_to_be_in_set = { column = "last_weekday", value_set = ["Monday"] }
column = "week"
problem = "{week_text} names a day, but {site} gets {hours:g} hours for all of {week}."
remedy = "Give the hours of the whole week, written as a week."
*/
-- The weeks that are given by fewer than five dates. A Monday alone stands for its week.
select
    min(source_row) as source_row,
    arg_min(week_header, source_row) as week_header,
    arg_min(week_text, source_row) as week_text,
    site,
    week,
    sum(hours) as hours,
    dayname(arg_max(day, isodow(day))) as last_weekday
from (select *, try_cast(period as timestamp) as day from raw.calendar)
where left_out is null and week is not null and hours is not null
group by site, week
having count(*) < 5;
