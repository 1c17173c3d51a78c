-- Observed: the hours to spare beside a product's smallest lot, on the best site in its best week.
with most_hours as (
    select site, max(coalesce(hours, hours_per_week)) as hours
    from staging.sites
    cross join raw.weeks
    left join staging.calendar using (site, week)
    where week_index < (select horizon_weeks + tail_weeks from raw.settings)
    group by site
),

quickest_changeover as (
    select to_sku as sku, min(hours) as listed_hours from staging.changeovers group by to_sku
)

select
    source_row,
    sku,
    smallest_lot,
    site,
    hours,
    least(setup_hours, listed_hours) + smallest_lot / rate as needed,
    round(hours - needed, 7) as observed
from products
join allowed using (sku)
join most_hours using (site)
left join quickest_changeover using (sku)
qualify row_number() over (partition by sku order by observed desc, site) = 1
