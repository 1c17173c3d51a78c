-- Grain: one site.
select
    site,
    hours_per_week,
    coalesce(speed, 1) as speed,
    coalesce(excluded_allergens, '') as excluded_allergens
from raw.sites
where left_out is null and site is not null
qualify row_number() over (partition by site order by source_row) = 1
order by site
