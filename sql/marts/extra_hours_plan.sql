-- Grain: one site in one week in which it must be asked for extra hours.
with asked as (
    select site, week, week_start, hours_available, extra_hours, ceil(round(extra_hours * 10, 4)) / 10 as hours
    from site_load
    where extra_hours > 0
)

select
    site,
    week,
    hours,
    asked.extra_hours * extra_hour_cost as cost,
    week_of(week_start - 7 * extra_notice_weeks::integer) as ask_by_week,
    ceil(round((hours_available + asked.extra_hours) * 10, 4)) / 10 as calendar_hours,
    round(greatest(0, hours_available - hours_per_week), 6) as hours_added_already
from asked join staging.sites using (site)
-- A later plan does without a few minutes, unless the week is frozen by then.
where asked.extra_hours > 0.25 or extra_notice_weeks <= (select count(*) from solved.weeks where phase = 'frozen')
order by ask_by_week, hours desc, site
