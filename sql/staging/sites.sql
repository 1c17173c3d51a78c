-- Grain: one site.
select
    site,
    hours_per_week,
    coalesce(speed, 1) as speed,
    coalesce(excluded_allergens, '') as excluded_allergens,
    coalesce(min_hours_per_week, 0)::double as min_hours_per_week,
    coalesce(extra_hours, 0)::double as extra_hours,
    coalesce(extra_hour_cost, 0)::double as extra_hour_cost,
    coalesce(try_cast(extra_notice_weeks as bigint), 0) as extra_notice_weeks
from raw.sites
where left_out is null and site is not null
qualify row_number() over (partition by site order by source_row) = 1
order by site
