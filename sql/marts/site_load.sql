-- Grain: one site in one week.
with worked as (
    select
        site,
        week_index,
        sum(end_hour - start_hour) as filling_hours,
        sum(changeover_hours) as changeover_hours
    from solved.jobs
    group by all
)

select
    site,
    week,
    coalesce(filling_hours, 0) as filling_hours,
    coalesce(changeover_hours, 0) as changeover_hours,
    hours_available,
    overtime_hours,
    extra_hours_offered,
    extra_hours,
    min_hours,
    hours_below_minimum
from solved.site_weeks
join solved.weeks using (week_index)
left join worked using (site, week_index)
order by week_index, site
