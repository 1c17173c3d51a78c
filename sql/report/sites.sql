-- Grain: one site, with its hours by week as lists. A run of format 1 has no extra or minimum hours.
select
    site,
    excluded_allergens,
    list(round(filling_hours + changeover_hours, 3) order by week) as hours_used,
    list(hours_available order by week) as hours_available,
    list(coalesce(site_load.extra_hours, 0) order by week) as extra_hours,
    list(overtime_hours order by week) as overtime_hours,
    list(coalesce(hours_below_minimum, 0) order by week) as hours_below_minimum
from sites join site_load using (run_id, site)
where run_id = $run and phase <> 'tail'
group by all
order by site
