-- Grain: one job. A site's hours of a week are spread evenly over its working days.
with days as (
    select
        site, week_index, hours_available + site_weeks.extra_hours + overtime_hours as hours,
        list_filter(
            list_transform(range(7), lambda later: week_start + later::integer),
            lambda day: contains(coalesce(working_days, 'Mon Tue Wed Thu Fri'), strftime(day, '%a'))
        ) as usual_days,
        -- A holiday is taken to be free if the calendar gives its week fewer hours.
        list_filter(usual_days, lambda day: hours_available >= hours_per_week or not list_contains(holidays, day)) as open_days,
        if(open_days = [], usual_days, open_days) as days
    from solved.site_weeks join staging.sites using (site) join solved.weeks using (week_index),
        (select coalesce(list(day), []) as holidays from solved.holidays)
)

select
    week, site, position, sku, quantity, changeover_hours, is_deep_clean, start_hour, end_hour, order_id,
    greatest(hours, max(end_hour) over (partition by site, week_index)) / len(days) as day_hours,
    days[least(floor(start_hour / day_hours + 1e-9) + 1, len(days))::integer] as start_date,
    greatest(start_date, days[greatest(ceil(end_hour / day_hours - 1e-9), 1)::integer]) as end_date
from solved.jobs
join solved.weeks using (week_index)
join days using (site, week_index)
left join solved.fill_numbers using (sku, week_index)
order by week_index, site, position
