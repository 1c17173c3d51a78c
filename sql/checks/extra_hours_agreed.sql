-- Observed: the hours that a site has, less those that the previous plan counted on, where it is too late to ask.
-- A site that is closed now has its own warnings, and an open week does without a few minutes unnoticed.
select
    site, week, asked.hours, calendar_hours,
    round(coalesce(calendar.hours, hours_per_week) - calendar_hours, 6) as observed
from previous_extra_hours as asked
join staging.sites using (site)
join raw.weeks using (week)
left join staging.calendar using (site, week)
where week_index < extra_notice_weeks and coalesce(calendar.hours, hours_per_week) > 0
    and (week_index < (select frozen_weeks from raw.settings) or observed < -0.25)
order by week, site
