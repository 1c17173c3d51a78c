-- Grain: one site, with its hours by week as lists.
select
    site,
    excluded_allergens,
    list(round(filling_hours + changeover_hours, 3) order by week) as hours_used,
    list(hours_available order by week) as hours_available,
    list(overtime_hours order by week) as overtime_hours
from sites join site_load using (run_id, site)
where run_id = $run and phase <> 'tail'
group by site, excluded_allergens
order by site
