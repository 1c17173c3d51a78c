-- Observed: the weekly hours by which the minimums exceed the forecast, were it all filled at the slowest sites.
with slowest as (select sku, min(rate) as rate from allowed group by sku),

demand as (
    select sum(quantity / rate) / count(distinct week) as work
    from staging.forecast join slowest using (sku) join raw.weeks using (week), raw.settings
    where week_index < horizon_weeks + tail_weeks
)

select minimum, work, minimum - work as observed
from demand, (select sum(min_hours_per_week) as minimum from staging.sites where min_hours_per_week <= hours_per_week)
