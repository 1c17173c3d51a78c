-- Grain: one site in one week that has other hours than usual.
select site, week, sum(hours order by hours) as hours
from raw.calendar
semi join staging.sites using (site)
where left_out is null and week is not null
group by site, week
order by site, week
